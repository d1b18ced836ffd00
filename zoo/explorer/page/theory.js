// The panel beside the picture. The server has worked out all that it says.

import { byId, make, setText } from "../../pictures/viewer/dom.js";
import { themed } from "../../pictures/viewer/paint.js";

/**
 * @typedef {object} Theory
 * @property {{ text: string, arms: [number, number, string][] }[]} [rules]
 * @property {string[]} [facts]
 * @property {string[]} [notes]
 * @property {string[][]} [counts]
 * @property {string} [counted]
 */

const SIDE = 108;

/** @param {[number, number, string][]} arms */
function sketch(arms) {
  const canvas = make("canvas", { width: SIDE, height: SIDE, ariaHidden: "true" });
  const pen = canvas.getContext("2d");
  if (!pen) return canvas;
  pen.setTransform(0.36 * SIDE, 0, 0, -0.36 * SIDE, SIDE / 2, SIDE / 2);
  [pen.lineWidth, pen.lineCap] = [0.17, "round"];
  for (const [x, y, colour] of arms) {
    pen.strokeStyle = themed(colour);
    pen.stroke(new Path2D(`M0 0L${x} ${y}`));
  }
  pen.fillStyle = themed("#999999");
  pen.arc(0, 0, 0.18, 0, 2 * Math.PI);
  pen.fill();
  return canvas;
}

/** @param {Theory} theory */
export function showTheory({ rules = [], facts = [], notes = [], counts = [], counted = "" }) {
  /** @param {string} id @param {Node[]} children */
  const fill = (id, children) => byId(id, HTMLElement).replaceChildren(...children);
  fill(
    "rules",
    rules.map(({ text, arms }) => make("li", {}, sketch(arms), text)),
  );
  fill(
    "facts",
    facts.map((text) => make("p", {}, text)),
  );
  fill(
    "notes",
    notes.map((text) => make("p", {}, `Note: ${text}.`)),
  );
  fill(
    "counts",
    counts.map((row) => make("tr", {}, ...row.map((cell) => make("td", {}, cell)))),
  );
  setText("counted", counted);
  byId("tally", HTMLElement).hidden = !counts.length;
}
