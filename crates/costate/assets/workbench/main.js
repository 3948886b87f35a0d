// The workbench: joins the editors, the sliders, the views and the files.

import { ask, Channel, call } from "./api.js";
import { byId, download, make, say } from "./dom.js";
import * as drafts from "./drafts.js";
import { Editor } from "./editor.js";
import { Sliders } from "./sliders.js";
import { setUpViews } from "./views.js";

/** @typedef {import("./api.js").ModelFile} ModelFile */

const start = /** @type {{ given: ModelFile | null, blank: ModelFile, examples: ModelFile[] }} */ (await call("start"));
const given = start.given?.text ?? "";
const picker = byId("picker", HTMLSelectElement);
const language = byId("language", HTMLSelectElement);
let draft = drafts.resume(given) ?? drafts.begin(start.given ?? start.blank);

const model = new Editor("model", "model-problems", () => {
  sliders.suspend();
  edited();
});
const claims = new Editor("claims", "claim-problems", edited);
const sliders = new Sliders(model, edited);
const updateViews = setUpViews(question, (reply) => claims.show(reply.unreadable ? [] : (reply.problems ?? [])));
const reader = new Channel("model", (reply, asked) => {
  if (asked.text !== model.text) return;
  if (reply.failure) say(reply.failure);
  model.show(reply.problems ?? []);
  if (reply.sliders) sliders.show(reply.sliders);
  else sliders.dim();
});

/** @returns {import("./api.js").Question} */
function question() {
  return { name: draft.name, text: model.text, claims: claims.text, language: language.value };
}

/** @returns {void} */
function refresh() {
  drafts.remember(draft, given);
  updateViews();
  reader.send(question());
}

/** @returns {void} */
function edited() {
  const { id, time } = draft;
  Object.assign(draft, { text: model.text, claims: claims.text });
  if (!drafts.store(draft)) say("The browser cannot keep this edit. Download the model to be safe.");
  if (time === 0 || id !== draft.id) fillPicker();
  refresh();
}

/**
 * @param {drafts.Draft} chosen
 * @returns {void}
 */
function open(chosen) {
  draft = chosen;
  [model.text, claims.text] = [draft.text, draft.claims];
  document.title = `${draft.name} – Costate`;
  sliders.suspend();
  fillPicker();
  refresh();
}

/** @returns {void} */
function fillPicker() {
  /** @type {(() => drafts.Draft)[]} */
  const choices = [];
  const option = (
    /** @type {string} */ words,
    /** @type {boolean} */ selected,
    /** @type {() => drafts.Draft} */ choice,
  ) => make("option", { value: String(choices.push(choice) - 1), selected }, words);
  const fileOption = (/** @type {ModelFile} */ file) =>
    option(file.name, draft.time === 0 && draft.name === file.name && draft.text === file.text, () =>
      drafts.begin(file),
    );
  const draftOption = (/** @type {drafts.Draft} */ kept) =>
    option(
      `${kept.name}, edited ${new Date(kept.time).toLocaleString()}`,
      kept.id === draft.id,
      () => drafts.stored().find(({ id }) => id === kept.id) ?? kept,
    );
  const groups = {
    "A new model": [fileOption(start.blank)],
    Examples: start.examples.map(fileOption),
    "Your file": start.given ? [fileOption(start.given)] : [],
    "Your drafts": drafts.stored().map(draftOption),
  };
  const filled = Object.entries(groups).filter(([, options]) => options.length > 0);
  picker.replaceChildren(...filled.map(([label, options]) => make("optgroup", { label }, ...options)));
  picker.onchange = () => open(choices[Number(picker.value)]());
}

/**
 * Lets the user choose a file, which the server decodes as the command line would.
 * @param {(file: ModelFile) => void} use
 * @returns {void}
 */
function chooseFile(use) {
  const input = byId("file", HTMLInputElement);
  input.onchange = async () => {
    const [file] = input.files ?? [];
    try {
      if (file) use({ name: file.name, text: String(await call("decode", { method: "POST", body: file })) });
    } catch (error) {
      say(error instanceof Error ? error.message : String(error));
    }
    input.value = "";
  };
  input.click();
}

/**
 * @param {string} job
 * @param {string} ending
 * @returns {Promise<void>}
 */
async function save(job, ending) {
  const { text, failure } = await ask(job, question());
  if (text === undefined) say(failure ?? "Mend the model's errors first.");
  else download(draft.name.replace(/\.[^.]*$/, "") + ending, text);
}

/** @type {Record<string, () => unknown>} */
const actions = {
  "open-model": () =>
    chooseFile((file) => {
      open(drafts.begin(file));
      edited();
    }),
  "open-claims": () =>
    chooseFile(({ text }) => {
      // What was typed there stays in the earlier draft.
      open({ ...draft, claims: text, ...(claims.text && { id: crypto.randomUUID(), time: 0 }) });
      edited();
    }),
  "save-model": () => download(draft.name, model.text),
  "save-html": () => save("html", ".html"),
  "save-latex": () => save("latex", ".tex"),
  "save-csv": () => save("csv", ".csv"),
};
for (const [id, action] of Object.entries(actions)) byId(id, HTMLButtonElement).onclick = action;
language.onchange = refresh;
open(draft);
if (draft.text !== draft.original) say("Your edits are as you left them.");
