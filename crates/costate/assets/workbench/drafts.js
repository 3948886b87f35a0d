// Edits, kept in the browser as they are typed. Opening a model never replaces an earlier draft.

/**
 * @typedef {object} Draft
 * @property {string} id
 * @property {string} name
 * @property {string} original The text that the edits started from.
 * @property {string} text
 * @property {string} claims The user's own derivation.
 * @property {number} time When it last changed.
 */

const PREFIX = "costate.draft.";
const CURRENT = "costate.current";

/** Whether the last edit could not be stored. */
let isUnsaved = false;
addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());

/**
 * A draft that is not stored until it is edited.
 * @param {import("./api.js").ModelFile} file
 * @returns {Draft}
 */
export function begin({ name, text }) {
  return { id: crypto.randomUUID(), name, original: text, text, claims: "", time: 0 };
}

/**
 * The stored drafts, the latest first.
 * @returns {Draft[]}
 */
export function stored() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key) => JSON.parse(localStorage[key])).sort((a, b) => b.time - a.time);
  } catch {
    return [];
  }
}

/**
 * Stores an edit. If another tab has changed this draft meanwhile, the two become separate drafts.
 * @param {Draft} draft
 * @returns {boolean} Whether it could be stored.
 */
export function store(draft) {
  try {
    const kept = localStorage.getItem(PREFIX + draft.id);
    if (kept && JSON.parse(kept).time !== draft.time) draft.id = crypto.randomUUID();
    const time = Date.now();
    localStorage.setItem(PREFIX + draft.id, JSON.stringify({ ...draft, time }));
    draft.time = time;
    isUnsaved = false;
  } catch {
    isUnsaved = true;
  }
  return !isUnsaved;
}

/**
 * Notes what this tab shows, for a reload.
 * @param {Draft} draft
 * @param {string} given The text of the file that the server was started with.
 * @returns {void}
 */
export function remember(draft, given) {
  try {
    sessionStorage.setItem(CURRENT, JSON.stringify({ draft, given }));
  } catch {
    // A reload then finds the draft among the stored ones.
  }
}

/**
 * What to show first: what this tab showed before, or else the latest edit of the given file, or
 * without a given file the latest edit of all.
 * @param {string} given
 * @returns {Draft | undefined}
 */
export function resume(given) {
  try {
    const current = JSON.parse(sessionStorage.getItem(CURRENT) ?? "null");
    if (current?.given === given) return current.draft;
  } catch {
    // Without storage there is nothing to resume.
  }
  return stored().find((draft) => !given || draft.original === given);
}
