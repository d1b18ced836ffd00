// The density of each species in time, beside the exact curve and the reach of chance.

import { ticks, tickText } from "../../pictures/viewer/axes.js";
import { byId, svg } from "../../pictures/viewer/dom.js";

/**
 * @typedef {{ name: string, colour: string, density: number[], exact: (number | null)[] }} Curve
 * @typedef {{ times: number[], species: Curve[], isCoupled: boolean }} Curves
 */

export const densities = byId("densities", HTMLElement);
const [exactKey, ofWhat] = ["exact-key", "of-what"].map((id) => byId(id, HTMLElement));
const chart = byId("chart", SVGElement);
const [LEFT, RIGHT, TOP, BOTTOM] = [34, 246, 6, 138];

/** @param {Curves} curves @param {Record<string, number[][]>} bands Means and deviations. */
export function showCurves({ times, species, isCoupled }, bands = {}) {
  const end = times[times.length - 1];
  const values = species.flatMap(({ density, exact }) => [...density, ...exact.map(Number)]);
  const top = 1.2 * Math.max(...values) || 1;
  const x = (/** @type {number} */ time) => LEFT + (time / end) * (RIGHT - LEFT);
  const y = (/** @type {number} */ value) =>
    BOTTOM - Math.min(Math.max(value / top, 0), 1) * (BOTTOM - TOP);
  /** A gap where a value is not known. @param {(number | null)[]} curve */
  const path = (curve) =>
    curve
      .map((value, k) => {
        if (value === null) return "";
        return `${k && curve[k - 1] !== null ? "L" : "M"}${x(times[k])} ${y(value)}`;
      })
      .join("");
  /** @param {number[][]} band @param {number} sign */
  const edge = ([mean, deviation], sign) =>
    times.map((time, k) => `${x(time)},${y(mean[k] + sign * deviation[k])}`);
  const shaded = species
    .filter(({ name }) => Object.hasOwn(bands, name))
    .map(({ name, colour }) => {
      const points = [...edge(bands[name], 1), ...edge(bands[name], -1).reverse()].join(" ");
      return svg("polygon", { class: "band", points, fill: colour });
    });
  const lines = species.flatMap(({ colour, density, exact }) => [
    svg("path", { class: "exact", d: path(exact), stroke: colour }),
    svg("path", { class: "counted", d: path(density), stroke: colour }),
  ]);
  const labels = [
    ...ticks(0, end, 5).map((time) =>
      svg("text", { x: x(time), y: BOTTOM + 13, "text-anchor": "middle" }, tickText(time)),
    ),
    ...ticks(0, top, 5).map((value) =>
      svg("text", { x: LEFT - 4, y: y(value) + 3.5, "text-anchor": "end" }, tickText(value)),
    ),
    svg("text", { x: RIGHT + 7, y: BOTTOM + 2 }, "time"),
  ];
  const axes = svg("path", { class: "axes", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}` });
  chart.replaceChildren(...shaded, axes, ...lines, ...labels);
  ofWhat.textContent = isCoupled ? "Of the bullets that are in one copy only." : "";
  const isKnown = species.some(({ exact }) => exact.slice(1).some((value) => value !== null));
  exactKey.textContent = isKnown ? "Dashed: exact, where known." : "No exact curve is known.";
}
