// Requests to the server. Places in a text are counted in UTF-16 units, as JavaScript counts them.

/** @typedef {{ start: number, end: number }} Place */
/** @typedef {{ name: string, text: string }} ModelFile */
/** @typedef {ModelFile & { claims: string, language: string }} Question */
/** @typedef {{ severity: string, message: string, hints: string[], place: Place | null }} Problem */
/**
 * @typedef {object} Slider
 * @property {string} name
 * @property {string} label The name as MathML.
 * @property {string} about
 * @property {string} group
 * @property {number} value
 * @property {number} low
 * @property {number} high
 * @property {Place} place Where the value stands in the model's text.
 */
/**
 * @typedef {object} Reply
 * @property {Problem[]} [problems]
 * @property {Slider[]} [sliders]
 * @property {string} [text] The HTML of a view, or the contents of a file.
 * @property {string} [failure] Why there is no result.
 * @property {boolean} [unreadable] Whether the model has errors.
 */

/** Work that has run this many milliseconds is given up when a newer question comes. */
const PATIENCE = 400;

/**
 * The JSON of a reply. A failure is thrown, with a sentence for the user.
 * @param {string} path
 * @param {RequestInit} [request]
 * @returns {Promise<unknown>}
 */
export async function call(path, request) {
  const response = await fetch(`api/${path}`, request).catch(() => {
    throw new Error("The server does not answer. Start `costate serve` again; your edits are kept.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/**
 * @param {string} job
 * @param {Question} question
 * @param {AbortSignal} [signal]
 * @returns {Promise<Reply>}
 */
export async function ask(job, question, signal) {
  try {
    return /** @type {Reply} */ (await call(job, { method: "POST", body: JSON.stringify(question), signal }));
  } catch (error) {
    return { failure: error instanceof Error ? error.message : String(error) };
  }
}

/** Asks one question at a time, and of those that come meanwhile only the last. */
export class Channel {
  /** @type {Question | null} */
  #waiting = null;
  /** @type {AbortController | null} */
  #running = null;
  #startedAt = 0;

  /**
   * @param {string} job
   * @param {(reply: Reply, question: Question, isLatest: boolean) => void} receive
   */
  constructor(job, receive) {
    this.job = job;
    this.receive = receive;
  }

  /**
   * @param {Question} question
   * @returns {Promise<void>}
   */
  async send(question) {
    this.#waiting = question;
    const running = this.#running;
    if (running) {
      setTimeout(() => running.abort(), this.#startedAt + PATIENCE - performance.now());
      return;
    }
    while (this.#waiting) {
      const asked = this.#waiting;
      const controller = new AbortController();
      [this.#waiting, this.#running, this.#startedAt] = [null, controller, performance.now()];
      const reply = await ask(this.job, asked, controller.signal);
      this.#running = null;
      if (!controller.signal.aborted) this.receive(reply, asked, !this.#waiting);
    }
  }
}
