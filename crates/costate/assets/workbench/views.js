// The tabs of results. Only the tab in sight is worked out.

import { Channel } from "./api.js";
import { byId, make, say } from "./dom.js";

/** @typedef {import("./api.js").Question} Question */
/** @typedef {import("./api.js").Reply} Reply */

/** One job's result on the page. */
class View {
  #asked = "";

  /**
   * @param {HTMLElement} element
   * @param {(reply: Reply) => void} onLatest
   */
  constructor(element, onLatest) {
    this.element = element;
    this.channel = new Channel(element.dataset.job ?? "", (reply, _, isLatest) => {
      this.#show(reply);
      element.classList.toggle("busy", !isLatest);
      element.ariaBusy = String(!isLatest);
      if (isLatest) onLatest(reply);
    });
  }

  /**
   * @param {Question} question
   * @returns {void}
   */
  update(question) {
    const asked = JSON.stringify(question);
    if (asked === this.#asked || this.element.closest("[hidden]")) return;
    this.#asked = asked;
    this.element.classList.add("busy");
    this.element.ariaBusy = "true";
    this.channel.send(question);
  }

  /**
   * While the model has errors, the last result stays, dimmed.
   * @param {Reply} reply
   * @returns {void}
   */
  #show({ text, failure, unreadable }) {
    this.element.classList.toggle("stale", unreadable === true);
    if (unreadable) return;
    if (failure) this.#asked = "";
    // The server escapes users' text, and the page's policy runs no script but its own files.
    this.element.innerHTML = text ?? "";
    if (failure) this.element.append(make("p", { className: "failure" }, failure));
    for (const formula of this.element.querySelectorAll("[data-latex]")) {
      const isWorthAStop = formula.matches("div") || formula.querySelector("mo") !== null;
      Object.assign(formula, { title: "Copy as LaTeX" }, isWorthAStop && { tabIndex: 0 });
    }
  }
}

/**
 * @param {Event} event
 * @returns {Promise<void>}
 */
async function copyFormula({ target }) {
  const latex = target instanceof Element && target.closest("[data-latex]")?.getAttribute("data-latex");
  if (!latex) return;
  try {
    await navigator.clipboard.writeText(latex);
    say("Copied as LaTeX.");
  } catch {
    prompt("Copy the LaTeX from here:", latex);
  }
}

/**
 * Sets up the tabs, and gives the function that brings the one in sight up to date.
 * @param {() => Question} question
 * @param {(reply: Reply) => void} onCheck
 * @returns {() => void}
 */
export function setUpViews(question, onCheck) {
  const results = byId("results", HTMLElement);
  const all = (/** @type {string} */ selector) =>
    /** @type {HTMLElement[]} */ ([...results.querySelectorAll(selector)]);
  const views = all("[data-job]").map(
    (element) => new View(element, element.dataset.job === "check" ? onCheck : () => {}),
  );
  const update = () => {
    for (const view of views) view.update(question());
  };
  const tabs = all("[role=tab]");
  const select = (/** @type {HTMLElement} */ chosen) => {
    for (const tab of tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls") ?? "", HTMLElement).hidden = tab !== chosen;
    }
    history.replaceState(null, "", `#${chosen.id}`);
  };
  for (const [index, tab] of tabs.entries()) {
    tab.onclick = () => {
      select(tab);
      update();
    };
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const next = step ? tabs.at((index + step) % tabs.length) : undefined;
      next?.focus();
      next?.click();
    };
  }
  results.addEventListener("click", copyFormula);
  results.addEventListener("keydown", (event) => event.key === "Enter" && copyFormula(event));
  select(tabs.find((tab) => `#${tab.id}` === location.hash) ?? tabs[0]);
  return update;
}
