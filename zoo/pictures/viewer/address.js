// The state of a page, kept after the # of its address.

/** @typedef {Record<string, string>} State */

let waiting = 0;

/** @returns {State} */
export function readAddress() {
  clearTimeout(waiting);
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** @param {State} state */
export function query(state) {
  const kept = new URLSearchParams(Object.entries(state).filter(([, value]) => value));
  return String(kept).replace(/%2C|%2F|%3A/g, decodeURIComponent);
}

/** A step that Back undoes. @param {State} state */
export function pushAddress(state) {
  clearTimeout(waiting);
  const hash = `#${query(state)}`;
  if (hash !== (location.hash || "#")) history.pushState(null, "", hash);
}

/** Browsers refuse many of these in a row, so only the last is made. @param {State} state */
export function replaceAddress(state) {
  clearTimeout(waiting);
  waiting = setTimeout(() => history.replaceState(null, "", `#${query(state)}`), 150);
}
