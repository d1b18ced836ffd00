// Exact sums, so that probabilities which fill 1 do so exactly.

/** A numerator and a positive denominator. @typedef {[bigint, bigint]} Fraction */

/** From "2", "0.35" or "1/3"; null for any other text. @param {string} text @returns {Fraction | null} */
export function parse(text) {
  const match = /^(?=\.?\d)(\d*)\.?(\d*)(?:\/(0*[1-9]\d*))?$/.exec(
    text.replace(/\s*\/\s*/, "/").trim(),
  );
  if (!match) return null;
  return [BigInt(match[1] + match[2]), 10n ** BigInt(match[2].length) * BigInt(match[3] ?? 1)];
}

/** Near enough to place a slider; NaN if it is no plain number. @param {string} text */
export function roughly(text) {
  const root = /^sqrt\((.*)\)$/.exec(text);
  const [top, bottom = 1] = (root?.[1] ?? text).split("/").map(Number);
  return (top / bottom) ** (root ? 0.5 : 1);
}

/** @param {Fraction} a @param {Fraction} b @returns {Fraction} */
function minus(a, b) {
  return [a[0] * b[1] - b[0] * a[1], a[1] * b[1]];
}

/** @param {Fraction} fraction */
function written([top, bottom]) {
  let [a, b] = [top, bottom];
  while (b) [a, b] = [b, a % b];
  return bottom === a ? `${top / a}` : `${top / a}/${bottom / a}`;
}

/**
 * The other probabilities, lowered until all sum to at most 1. The largest gives way first.
 * @param {string} chosen @param {Record<string, string>} others
 */
export function makeRoom(chosen, others) {
  const first = parse(chosen);
  if (!first || first[0] > first[1]) return others;
  let room = minus([1n, 1n], first);
  const entries = Object.entries(others).sort((a, b) => roughly(a[1]) - roughly(b[1]));
  return Object.fromEntries(
    entries.map(([name, text]) => {
      const wanted = parse(text) ?? [0n, 1n];
      const given = minus(room, wanted)[0] < 0n ? room : wanted;
      room = minus(room, given);
      return [name, given === wanted ? text : written(given)];
    }),
  );
}
