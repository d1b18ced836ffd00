// Layers onto a canvas.

/** @import { Layer } from "./scene.js" */

/**
 * The point (x, y) of the page is at the pixel (left + across x, bottom - up y).
 * `pen` is the pixels in a point of a line's width, which grows less than the picture does.
 * @typedef {{ across: number, up: number, left: number, bottom: number, pen: number }} Lens
 */

const STRIDES = { strokes: 4, patches: 8, marks: 2, label: 2 };
// One long path costs far more to draw than many short ones.
const SHAPES_IN_A_PATH = 64;

/**
 * The colour that stands for one of the paper's in the present theme.
 * @param {string} colour
 */
export function themed(colour) {
  const style = getComputedStyle(document.documentElement);
  return style.getPropertyValue(`--for-${colour.slice(1)}`).trim() || colour;
}

/** @param {Lens} lens @param {number} x @param {number} y */
export function toPixel({ across, up, left, bottom }, x, y) {
  return [left + across * x, bottom - up * y];
}

/** @param {Lens} lens @param {number} x @param {number} y */
export function toPage({ across, up, left, bottom }, x, y) {
  return [(x - left) / across, (bottom - y) / up];
}

/**
 * Draws the shapes that are in view, and yields the number in each path.
 * @param {CanvasRenderingContext2D} pen @param {Layer} layer @param {Lens} lens
 */
export function* paint(pen, layer, lens) {
  const { kind, data } = layer;
  const { across, up, left, bottom } = lens;
  const { width, height } = pen.canvas;
  const exact = layer.size * lens.pen;
  // A hairline that prints well is lost on a projector.
  const size = layer.weighted ? exact + Math.min(2 * exact, 0.7 * devicePixelRatio) : exact;
  pen.strokeStyle = themed(layer.colour);
  pen.fillStyle = themed(layer.fill ?? layer.colour);
  pen.lineWidth = size * (layer.rim ?? 1);
  pen.lineCap = kind === "strokes" ? (layer.weighted ? "round" : "square") : "butt";
  if (kind === "label") {
    pen.font = `${size}px sans-serif`;
    pen.textAlign = layer.centred ? "center" : "start";
    pen.fillText(layer.name, left + across * data[0], bottom - up * data[1]);
    return;
  }
  const stride = STRIDES[kind];
  for (let k = 0; k < data.length; ) {
    let drawn = 0;
    pen.beginPath();
    for (; k < data.length && drawn < SHAPES_IN_A_PATH; k += stride) {
      let outside = 15;
      for (let j = k; j < k + stride; j += 2) {
        const [x, y] = [left + across * data[j], bottom - up * data[j + 1]];
        const sideways = (x < -size ? 1 : 0) | (x > width + size ? 2 : 0);
        outside &= sideways | (y < -size ? 4 : 0) | (y > height + size ? 8 : 0);
      }
      if (outside) continue;
      drawn++;
      const [x, y] = [left + across * data[k], bottom - up * data[k + 1]];
      if (kind === "marks") {
        mark(pen, layer.outline, x, y, size);
        continue;
      }
      pen.moveTo(x, y);
      for (let j = k + 2; j < k + stride; j += 2) {
        pen.lineTo(left + across * data[j], bottom - up * data[j + 1]);
      }
      if (kind === "patches") pen.closePath();
    }
    if (kind !== "strokes") pen.fill();
    pen.stroke();
    yield drawn;
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Layer[]} layers @param {Lens} lens */
export function paintAll(pen, layers, lens) {
  for (const layer of layers) Array.from(paint(pen, layer, lens));
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Layer["outline"]} outline
 * @param {number} x @param {number} y @param {number} radius
 */
function mark(pen, outline, x, y, radius) {
  if (!outline) {
    pen.moveTo(x + radius, y);
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    return;
  }
  pen.moveTo(x + radius * outline[0][0], y - radius * outline[0][1]);
  for (const [dx, dy] of outline) pen.lineTo(x + radius * dx, y - radius * dy);
  pen.closePath();
}
