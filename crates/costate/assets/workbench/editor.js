// A text area with its problems marked in place and listed below it.

import { byId, make } from "./dom.js";

/** @typedef {import("./api.js").Problem} Problem */

/**
 * A message with what stands between backticks set as code.
 * @param {string} message
 * @returns {(Node | string)[]}
 */
const withCode = (message) => message.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));

export class Editor {
  /**
   * @param {string} areaId
   * @param {string} listId
   * @param {() => void} onEdit
   */
  constructor(areaId, listId, onEdit) {
    this.area = byId(areaId, HTMLTextAreaElement);
    this.list = byId(listId, HTMLUListElement);
    // The marks are drawn on a copy of the text that lies behind the area.
    this.backdrop = /** @type {HTMLElement} */ (this.area.previousElementSibling);
    this.area.addEventListener("scroll", () => this.backdrop.scrollTo(0, this.area.scrollTop));
    this.area.addEventListener("input", () => {
      this.backdrop.replaceChildren();
      onEdit();
    });
  }

  /** @returns {string} */
  get text() {
    return this.area.value;
  }

  /** @param {string} text */
  set text(text) {
    this.area.value = text;
    this.backdrop.replaceChildren();
  }

  /**
   * @param {Problem[]} problems
   * @returns {void}
   */
  show(problems) {
    const { text } = this;
    const placed = problems.flatMap(({ place, severity }) =>
      place && severity !== "note" ? [{ ...place, severity }] : [],
    );
    /** @type {(Node | string)[]} */
    const parts = [];
    let done = 0;
    for (const { start, end, severity } of placed.sort((a, b) => a.start - b.start)) {
      if (start < done) continue;
      parts.push(text.slice(done, start));
      done = Math.max(end, start + 1);
      parts.push(make("mark", { className: severity }, text.slice(start, done)));
    }
    this.backdrop.replaceChildren(...parts, `${text.slice(done)}\n`);
    this.backdrop.scrollTo(0, this.area.scrollTop);
    this.list.replaceChildren(...problems.map((problem) => make("li", {}, this.#entry(problem))));
  }

  /**
   * A button that describes the problem and leads to it.
   * @param {Problem} problem
   * @returns {HTMLButtonElement}
   */
  #entry({ severity, message, hints, place }) {
    const line = place ? `Line ${this.text.slice(0, place.start).split("\n").length}: ` : "";
    const onclick = () => {
      if (place) this.area.setSelectionRange(place.start, place.start);
      this.area.focus();
      if (place) this.area.setSelectionRange(place.start, place.end);
    };
    const advice = hints.map((hint) => make("small", {}, ...withCode(hint)));
    return make("button", { type: "button", className: severity, onclick }, ...withCode(line + message), ...advice);
  }
}
