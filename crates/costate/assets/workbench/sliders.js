// A slider for each value. Moving one rewrites that value in the model's text, so the text is
// always the whole truth.

import { byId, make } from "./dom.js";

/** @typedef {import("./api.js").Slider} Slider */

const STEPS = 200;

/**
 * @param {number} value
 * @returns {string}
 */
const rounded = (value) => String(Number(value.toPrecision(4)));

export class Sliders {
  /** @type {Map<string, { slider: Slider, show: (value: number) => void }>} */
  #rows = new Map();
  /** The text that the sliders' places refer to. */
  #text = "";
  #panel = byId("sliders", HTMLElement);

  /**
   * @param {import("./editor.js").Editor} editor
   * @param {() => void} onMove
   */
  constructor(editor, onMove) {
    this.editor = editor;
    this.onMove = onMove;
  }

  /**
   * Turns the sliders off until they have been told of the text as it now is.
   * @returns {void}
   */
  suspend() {
    this.#text = "";
    this.#panel.classList.add("busy");
  }

  /**
   * Dims the sliders while the model has errors that they did not cause.
   * @returns {void}
   */
  dim() {
    this.#panel.classList.toggle("stale", this.#text !== this.editor.text);
  }

  /**
   * Takes the sliders of the editor's text. Their ranges stay as long as only sliders change it.
   * @param {Slider[]} sliders
   * @returns {void}
   */
  show(sliders) {
    this.#panel.classList.remove("busy", "stale");
    if (this.#text === this.editor.text) {
      for (const { name, value } of sliders) this.#rows.get(name)?.show(value);
      return;
    }
    this.#text = this.editor.text;
    this.#rows.clear();
    const withHeading = (/** @type {Slider} */ slider, /** @type {number} */ index) =>
      slider.group === sliders[index - 1]?.group
        ? [this.#row(slider)]
        : [make("h2", {}, slider.group), this.#row(slider)];
    this.#panel.replaceChildren(...sliders.flatMap(withHeading));
  }

  /**
   * @param {Slider} slider
   * @returns {HTMLElement}
   */
  #row(slider) {
    const { name, low, high, place } = slider;
    const original = this.#text.slice(place.start, place.end);
    const range = make("input", { type: "range", id: `slider-${name}`, ariaLabel: name });
    Object.assign(range, { min: low, max: high, step: (high - low) / STEPS });
    const field = make("input", { type: "text", inputMode: "decimal", ariaLabel: `${name} as a number` });
    const reset = make("button", { type: "button", disabled: true, title: `Put back ${original}` }, "↺");
    reset.ariaLabel = `Put back ${name}`;
    const show = (/** @type {number} */ value) => {
      if (document.activeElement !== range) range.value = String(value);
      if (document.activeElement !== field) field.value = rounded(value);
    };
    const write = (/** @type {string} */ value) => {
      reset.disabled = value === original;
      this.#write(slider, value);
    };
    range.oninput = () => {
      field.value = rounded(range.valueAsNumber);
      write(field.value);
    };
    field.onchange = () => {
      const value = Number(field.value.replace(",", "."));
      write(field.value.trim() && Number.isFinite(value) ? String(value) : JSON.stringify(field.value));
    };
    reset.onclick = () => write(original);
    show(slider.value);
    this.#rows.set(name, { slider, show });
    const label = make("label", { htmlFor: range.id, innerHTML: slider.label });
    return make("div", { className: "slider", title: slider.about }, label, range, field, reset);
  }

  /**
   * @param {Slider} moved
   * @param {string} value
   * @returns {void}
   */
  #write(moved, value) {
    if (this.#text !== this.editor.text) return;
    const { start, end } = moved.place;
    const growth = value.length - (end - start);
    for (const { place } of [...this.#rows.values()].map((row) => row.slider)) {
      if (place.start > start) place.start += growth;
      if (place.end >= end) place.end += growth;
    }
    this.#text = this.#text.slice(0, start) + value + this.#text.slice(end);
    this.editor.text = this.#text;
    this.onMove();
  }
}
