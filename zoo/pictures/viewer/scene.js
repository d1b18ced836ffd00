// A drawing, as pictures/scene.py packs it. Places are on a page, in points, with y upward.

/**
 * @template Data
 * @typedef {object} LayerOf
 * @property {"strokes" | "patches" | "marks" | "label"} kind
 * @property {string} name For a label, its text.
 * @property {string} colour
 * @property {number} size A line's width, a mark's radius, or a font's size.
 * @property {Data} data Pairs of x and y: two for a stroke, four for a patch, and otherwise one.
 * @property {boolean} [weighted] Whether its width shows a weight.
 * @property {string} [fill]
 * @property {number} [rim] The width of a mark's outline, in radii.
 * @property {number[][] | null} [outline] A mark's corners, in radii; null for a circle.
 * @property {boolean} [centred]
 */

/**
 * @template Data
 * @typedef {object} SceneOf
 * @property {number} width
 * @property {number} height
 * @property {LayerOf<Data>[]} layers
 * @property {{ name: string, layer: number }[]} legend
 * @property {Coordinates | null} coordinates
 * @property {Record<string, Data>} points By kind.
 */

/** A name, and the row of an affine map from the page. @typedef {[string, number[]]} Axis */

/**
 * @typedef {object} Coordinates
 * @property {number[]} fromPage Two rows of the affine map to the model's coordinates.
 * @property {number[]} bounds The window, in those.
 * @property {Axis} across
 * @property {Axis} up
 * @property {Axis} clock
 * @property {boolean} mayStretch
 */

/** @typedef {{ x0: number, x1: number, y0: number, y1: number }} Box */

/** @typedef {LayerOf<Float32Array>} Layer */
/** @typedef {SceneOf<Float32Array>} Scene */
/** @typedef {SceneOf<string>} Packed */

/** @param {string} text */
function numbers(text) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
  return new Float32Array(bytes.buffer);
}

/** @param {Packed} packed @returns {Scene} */
export function unpack(packed) {
  /** @param {LayerOf<string>} layer */
  const opened = (layer) => ({ ...layer, data: numbers(layer.data) });
  const points = Object.entries(packed.points).map(([kind, at]) => [kind, numbers(at)]);
  return {
    ...packed,
    layers: packed.layers.map(opened),
    points: Object.fromEntries(points),
  };
}

/** @param {number[]} row @param {number} x @param {number} y */
export function apply(row, x, y) {
  return row[0] * x + row[1] * y + row[2];
}

/** @param {Coordinates} coordinates @param {number} x @param {number} y */
export function inModel({ fromPage }, x, y) {
  return [apply(fromPage, x, y), apply(fromPage.slice(3), x, y)];
}

/** The window's edges. A sheet of several windows has none. @param {Scene} scene */
export function outlineOf({ coordinates, layers }) {
  return coordinates && layers.find(({ name }) => name === "frame");
}

/** The part of the page that the picture takes. @param {Scene} scene @returns {Box} */
export function boxOf(scene) {
  const corners = outlineOf(scene)?.data ?? [0, 0, scene.width, scene.height];
  const [xs, ys] = [0, 1].map((axis) => [...corners].filter((_, k) => k % 2 === axis));
  return { x0: Math.min(...xs), x1: Math.max(...xs), y0: Math.min(...ys), y1: Math.max(...ys) };
}

/** When a share of the whole time has passed. @param {Scene} scene @param {number} share */
export function timeOf(scene, share) {
  const [clock, data] = [scene.coordinates?.clock[1], outlineOf(scene)?.data];
  if (!clock || !data) return 0;
  const times = [0, 4, 8, 12].map((k) => apply(clock, data[k], data[k + 1]));
  return Math.max(Math.min(...times) * (1 - share) + Math.max(...times) * share, 0);
}

/**
 * The nearest named point, if one is within reach.
 * @param {Scene} scene @param {number} x @param {number} y @param {number} reach In pixels.
 * @param {{ across: number, up: number }} lens
 */
export function nearest(scene, x, y, reach, { across, up }) {
  let found = null;
  let least = reach * reach;
  for (const [kind, at] of Object.entries(scene.points)) {
    for (let k = 0; k < at.length; k += 2) {
      const squared = (across * (at[k] - x)) ** 2 + (up * (at[k + 1] - y)) ** 2;
      if (squared < least) [found, least] = [{ kind, x: at[k], y: at[k + 1] }, squared];
    }
  }
  return found;
}

/**
 * Where a layer's strokes are at a time, as pairs.
 * @param {Layer} layer @param {number[]} clock @param {number} time
 */
export function crossings({ data }, clock, time) {
  const found = [];
  for (let k = 0; k < data.length; k += 4) {
    const from = apply(clock, data[k], data[k + 1]) - time;
    const to = apply(clock, data[k + 2], data[k + 3]) - time;
    if (from <= 0 !== to <= 0) {
      const share = from / (from - to);
      found.push(data[k] + share * (data[k + 2] - data[k]));
      found.push(data[k + 1] + share * (data[k + 3] - data[k + 1]));
    }
  }
  return Float32Array.from(found);
}
