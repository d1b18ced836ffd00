// Asking the server.

/** @import { State } from "../../pictures/viewer/address.js" */
import { query } from "../../pictures/viewer/address.js";

// A newer request cancels an older one. During a drag each first gets this long, or none would end.
const PATIENCE = 250;
const LOST = "The server does not answer. Start `zoo explore` again, and open its new address.";
const BUG = "This is a bug of ours; the terminal has more.";
// So that a request cancels none of another tab.
const tab = Math.random().toString(36).slice(2);

/**
 * @param {string} path Relative, since a proxy may serve the page under a path of its own.
 * @param {State} state
 * @returns {Promise<any>} Its JSON, or a file.
 */
export async function ask(path, state) {
  const token = new URLSearchParams(location.search).get("token") ?? "";
  try {
    const response = await fetch(`${path}?${query({ ...state, token, tab })}`);
    if (!response.ok) {
      // A proxy answers for a server that has stopped, with a page of its own.
      if (!response.headers.get("Content-Type")?.startsWith("text/plain")) return { error: [LOST] };
      return { error: [response.status === 500 ? BUG : await response.text()] };
    }
    const name = /filename="(.*)"/.exec(response.headers.get("Content-Disposition") ?? "");
    return await (name
      ? response.blob().then((blob) => ({ name: name[1], blob }))
      : response.json());
  } catch {
    return { error: [LOST] };
  }
}

/**
 * Gives a function that asks for the view of a state.
 * @param {(reply: any, isLatest: boolean) => void} show
 */
export function viewRequests(show) {
  let [sent, timer, open] = [0, 0, false];
  /** @type {State | null} */
  let waiting = null;
  /** @param {State} state */
  async function send(state) {
    clearTimeout(timer);
    [waiting, timer, open] = [null, 0, true];
    const own = ++sent;
    const reply = await ask("view", state);
    if (own !== sent) return;
    open = false;
    const next = /** @type {State | null} */ (waiting);
    if (next) send(next);
    show(reply, !next);
  }
  return (/** @type {State} */ state) => {
    if (!open) return void send(state);
    waiting = state;
    timer ||= setTimeout(() => waiting && send(waiting), PATIENCE);
  };
}
