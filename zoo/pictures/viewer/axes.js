// Axes along the part of the picture that is in view, and the arrow of time.

/** @import { Lens } from "./paint.js" */
/** @import { Box, Coordinates } from "./scene.js" */
import { themed, toPage } from "./paint.js";
import { apply } from "./scene.js";

/** The room that they need around the picture, in units of the font's size. */
export const MARGINS = { left: 3, right: 1.6, top: 1.5, bottom: 2 };

/** Round values from `low` to `high`. @param {number} low @param {number} high @param {number} most */
export function ticks(low, high, most) {
  const least = (high - low) / Math.max(most, 2);
  if (!(least > 0)) return [];
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => decade * factor >= least) ?? 10);
  const [first, last] = [Math.ceil(low / step - 1e-3), Math.floor(high / step + 1e-3)];
  return Array.from({ length: last - first + 1 }, (_, k) => +((first + k) * step).toPrecision(12));
}

/** @param {number} value */
export function tickText(value) {
  const isPlain = !value || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e6);
  const [plain, scientific] = [String(value), value.toExponential().replace("e+", "e")];
  return (isPlain || plain.length < scientific.length ? plain : scientific).replaceAll("-", "−");
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Coordinates} coordinates @param {Lens} lens
 * @param {Box} seen In pixels. @param {number} em
 */
export function paintAxes(pen, { across, up, clock }, lens, seen, em) {
  const { x0, x1, y0, y1 } = seen;
  if (x0 >= x1 || y0 >= y1) return;
  /** @param {number[]} row @param {number} x @param {number} y */
  const at = (row, x, y) => {
    const [pageX, pageY] = toPage(lens, x, y);
    return apply(row, pageX, pageY);
  };
  pen.save();
  pen.strokeStyle = pen.fillStyle = themed("#5b5f63");
  [pen.lineWidth, pen.font] = [em / 13, `${0.9 * em}px system-ui, sans-serif`];
  const path = new Path2D(`M${x0} ${y0}V${y1}H${x1}`);
  // A long window that is turned by 45 degrees is also stretched, and its axes are then oblique.
  const isUpright = Math.abs(across[1][1]) < 1e-6 * Math.abs(across[1][0]);
  if (isUpright) {
    const [left, right] = [x0, x1].map((x) => at(across[1], x, y1));
    [pen.textAlign, pen.textBaseline] = ["center", "top"];
    for (const value of ticks(left, right, (x1 - x0) / (4.5 * em))) {
      const x = x0 + ((value - left) / (right - left)) * (x1 - x0);
      path.addPath(new Path2D(`M${x} ${y1}v${0.35 * em}`));
      pen.fillText(tickText(value), x, y1 + 0.6 * em);
    }
    const [low, high] = [y1, y0].map((y) => at(up[1], x0, y));
    [pen.textAlign, pen.textBaseline] = ["right", "middle"];
    for (const value of ticks(low, high, (y1 - y0) / (3.5 * em))) {
      const y = y1 - ((value - low) / (high - low)) * (y1 - y0);
      path.addPath(new Path2D(`M${x0} ${y}h${-0.35 * em}`));
      pen.fillText(tickText(value), x0 - 0.55 * em, y, (MARGINS.left - 0.6) * em);
    }
    pen.stroke(path);
  }
  pen.font = `italic ${1.2 * em}px "Latin Modern Math", "Times New Roman", serif`;
  pen.fillStyle = themed("#1a1a1a");
  [pen.textAlign, pen.textBaseline] = ["center", "middle"];
  const isTimeUpward = isUpright && up[0] === clock[0];
  if (isUpright) {
    const isLong = across[0].length > 1;
    pen.fillText(across[0], x1 + (isLong ? -0.2 : 0.8) * em, y1 - (isLong ? 0.9 : 0.1) * em);
    if (!isTimeUpward) pen.fillText(up[0], x0, y0 - 0.9 * em);
  }
  pen.strokeStyle = pen.fillStyle = themed("#0072b2");
  pen.lineWidth = em / 7;
  if (isTimeUpward) {
    arrow(pen, [x0, y0 - 1.3 * em], -Math.PI / 2, 1.3 * em, em);
    pen.fillText("time", x0 + 1.7 * em, y0 - 0.75 * em);
  } else {
    const angle = Math.atan2(-clock[1][1] / lens.up, clock[1][0] / lens.across);
    arrow(pen, [x1 + 1.4 * em, y0 - 1.4 * em], angle, 1.8 * em, em);
    pen.fillText("time", x1 - 1.1 * em, y0 - 0.75 * em);
  }
  pen.restore();
}

/**
 * @param {CanvasRenderingContext2D} pen @param {number[]} tip @param {number} angle
 * @param {number} length @param {number} em
 */
function arrow(pen, [x, y], angle, length, em) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.stroke(new Path2D(`M${-length} 0H${-0.5 * em}`));
  pen.fill(new Path2D(`M0 0L${-0.75 * em} ${0.32 * em}v${-0.64 * em}Z`));
  pen.restore();
}
