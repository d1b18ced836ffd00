// The state of a page, kept after the # of its address.

/** @typedef {Record<string, string>} State */

const DELAY = 200;
/** @type {State | null} */
let waiting = null;
let timer = 0;

/** @returns {State} */
export function readAddress() {
  waiting = null;
  return filled(Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
}

/** An empty value is the same as none. @param {State} state @returns {State} */
export function filled(state) {
  return Object.fromEntries(Object.entries(state).filter(([, value]) => value));
}

/** @param {State} state */
export function query(state) {
  return String(new URLSearchParams(filled(state))).replace(/%2C|%2F|%3A/g, decodeURIComponent);
}

/** A step that Back undoes. @param {State} state */
export function pushAddress(state) {
  settleAddress();
  const hash = `#${query(state)}`;
  if (hash !== (location.hash || "#")) history.pushState(null, "", hash);
}

/** Browsers refuse many of these in a row, so only the last is made. @param {State} state */
export function replaceAddress(state) {
  clearTimeout(timer);
  waiting = state;
  timer = setTimeout(settleAddress, DELAY);
}

/** Makes the replacement that is waiting, at once. */
export function settleAddress() {
  const hash = waiting && `#${query(waiting)}`;
  if (hash && hash !== (location.hash || "#")) history.replaceState(null, "", hash);
  waiting = null;
}
