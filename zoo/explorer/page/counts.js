// The counts of the picture, beside their means and how far chance takes them.

/** @import { Rich } from "../../pictures/viewer/dom.js" */
import { arrange, byId, fill, fillRich, make, typeset } from "../../pictures/viewer/dom.js";

/**
 * The mean and the standard deviation are exact, or null.
 * @typedef {{ id: string, label: Rich, count: number, mean: number | null,
 *   deviation: number | null }} Row
 */
/**
 * Means and standard deviations, over other samples. With no known law there are none.
 * @typedef {{ replicas: number | null, rows?: Record<string, number[]>,
 *   bands?: Record<string, number[][]>, error?: Rich }} Chance
 */

export const counts = byId("counts", HTMLElement);
const [body, legend] = [byId("rows", HTMLElement), byId("chance", HTMLElement)];
const secondHeading = byId("second-count", HTMLElement);

/** @param {number} value @param {number} digits */
function written(value, digits) {
  const isLarge = value >= 10 ** digits;
  return isLarge ? Math.round(value).toLocaleString("en") : String(+value.toPrecision(digits));
}

/** @param {number | null} exact @param {number | undefined} measured @param {number} digits */
function estimate(exact, measured, digits) {
  if (exact !== null) return written(exact, digits);
  return measured === undefined ? "–" : `≈\u00a0${written(measured, digits - 1)}`;
}

/** @param {Chance | null} chance @returns {Rich} */
function explained(chance) {
  if (!chance) return ["Measuring how far chance takes them…"];
  if (chance.error) return ["Other samples could not be made: ", ...chance.error];
  if (chance.replicas === null) return ["With no known law, there are no means."];
  const exact = "Chance usually takes a count about ± from its mean: one standard deviation.";
  return chance.replicas
    ? [`${exact} Those with ≈ are from ${chance.replicas} other samples, and the rest are exact.`]
    : [`${exact} These are exact; the picture is too large to measure the rest.`];
}

/** Not every screen reader takes a heading from MathML alone. @param {Rich} label */
function heading(label) {
  const words = make("span", { className: "unseen" }, "count of ");
  return make("th", { scope: "row" }, words, ...label.map(typeset));
}

/** @param {Row[]} rows @param {Row[] | undefined} beside @param {Chance | null} chance */
export function showCounts(rows, beside, chance) {
  const all = new Map([...rows, ...(beside ?? []), ...rows].map((row) => [row.id, row]));
  /** @param {Row[]} among @param {string} id */
  const counted = (among, id) => written(among.find((row) => row.id === id)?.count ?? 0, 4);
  const lines = [...all.values()].map(({ id, label, mean, deviation }, index) => {
    const measured = chance?.rows?.[id] ?? [];
    const cells = [
      ...[rows, ...(beside ? [beside] : [])].map((among) => counted(among, id)),
      estimate(mean, measured[0], 4),
      estimate(deviation, measured[1], 3),
    ];
    const line = /** @type {HTMLElement} */ (body.children[index] ?? make("tr"));
    fill(line, [label, cells.length], () => [heading(label), ...cells.map(() => make("td"))]);
    for (const [column, cell] of cells.entries()) fillRich(line.children[column + 1], [cell]);
    line.dataset.kind = id;
    return line;
  });
  secondHeading.hidden = !beside;
  arrange(body, lines);
  fillRich(legend, explained(chance));
}
