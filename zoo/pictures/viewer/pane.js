// One picture on one canvas, and what is drawn over it.

/** @import { Lens } from "./paint.js" */
/** @import { Box, Packed, Scene } from "./scene.js" */
import { MARGINS, paintAxes } from "./axes.js";
import { byId } from "./dom.js";
import { themed, toPage, toPixel } from "./paint.js";
import { boxOf, unpack } from "./scene.js";
import { Sheet } from "./sheet.js";
import { paintSweep } from "./sweep.js";

/** The zoom, and the centre in shares of the page. @typedef {[number, number, number]} Camera */

const WIDEST_LINE = 2.4;
const USUAL_PEN = 1.4;
// A scene with more numbers than this is drawn again only once the view has come to rest.
const MOST_NUMBERS_AT_ONCE = 80000;

export class Pane {
  /** @type {Scene | null} */
  scene = null;
  /** @type {Box} */
  box = { x0: 0, x1: 1, y0: 0, y1: 1 };
  /** The font's size, in pixels of the canvas. */
  em = 14;
  /** The whole picture, the last finished view, and the view being drawn. */
  sheets = /** @type {Record<"whole" | "last" | "next", Sheet | null>} */ ({});
  /** A place on the page that has a ring around it. @type {number[] | null} */
  ringed = null;

  /** @param {string} id @param {string} caption Its id. It stays just above the picture. */
  constructor(id, caption) {
    this.caption = byId(caption, HTMLElement);
    this.canvas = byId(id, HTMLCanvasElement);
  }

  /** @param {Packed | undefined} packed */
  show(packed) {
    this.scene = packed ? unpack(packed) : null;
    if (this.scene) this.box = boxOf(this.scene);
  }

  restart() {
    const { width, height } = this.canvas.getBoundingClientRect();
    const [wide, tall] = [width, height].map((side) => Math.round(side * devicePixelRatio) || 1);
    if (this.canvas.width !== wide) this.canvas.width = wide;
    if (this.canvas.height !== tall) this.canvas.height = tall;
    this.em = Number.parseFloat(getComputedStyle(this.canvas).fontSize) * devicePixelRatio;
    this.sheets = { whole: null, last: null, next: null };
  }

  /** The pixels that the axes leave for the picture. @returns {Box} */
  get room() {
    const em = this.scene?.coordinates ? this.em : 0;
    const [x0, y0] = [MARGINS.left * em, MARGINS.top * em];
    const x1 = Math.max(this.canvas.width - MARGINS.right * em, x0 + 1);
    return { x0, x1, y0, y1: Math.max(this.canvas.height - MARGINS.bottom * em, y0 + 1) };
  }

  /** The camera that shows the whole picture. @returns {Camera} */
  get home() {
    const [{ x0, x1, y0, y1 }, page] = [this.box, this.scene ?? { width: 1, height: 1 }];
    return [1, (x0 + x1) / 2 / page.width, (y0 + y1) / 2 / page.height];
  }

  /** @param {Camera | null} camera @returns {Lens} */
  lens(camera) {
    const [[zoom, x, y], { room, box }] = [camera ?? this.home, this];
    const { width = 1, height = 1, layers = [], coordinates } = this.scene ?? {};
    let fits = [(room.x1 - room.x0) / (box.x1 - box.x0), (room.y1 - room.y0) / (box.y1 - box.y0)];
    if (!coordinates?.mayStretch) fits = fits.map(() => Math.min(...fits));
    const [across, up, fit] = [fits[0] * zoom, fits[1] * zoom, Math.sqrt(fits[0] * fits[1])];
    const lines = layers.filter(({ kind, name }) => kind === "strokes" && name !== "frame");
    const widest = Math.max(0, ...lines.map(({ size }) => size));
    // In a small picture, lines shrink less than it does.
    const atHome = Math.max(fit, Math.sqrt(fit * USUAL_PEN * devicePixelRatio));
    return {
      across,
      up,
      left: (room.x0 + room.x1) / 2 - across * x * width,
      bottom: (room.y0 + room.y1) / 2 + up * y * height,
      pen: Math.min(atHome * zoom, Math.max(atHome, (WIDEST_LINE * devicePixelRatio) / widest)),
    };
  }

  /** The pixels of the part of the picture that is in view. @param {Lens} lens @returns {Box} */
  seen(lens) {
    const { room, box } = this;
    const [[left, low], [right, high]] = [
      toPixel(lens, box.x0, box.y0),
      toPixel(lens, box.x1, box.y1),
    ];
    return {
      x0: Math.max(room.x0, left),
      x1: Math.min(room.x1, right),
      y0: Math.max(room.y0, high),
      y1: Math.min(room.y1, low),
    };
  }

  /** The corners of that part, on the page. @param {Lens} lens */
  corners(lens) {
    const { x0, x1, y0, y1 } = this.seen(lens);
    return [x0, x1].flatMap((x) => [y0, y1].map((y) => toPage(lens, x, y)));
  }

  /**
   * Works on the sheets for one frame. True if they are finished.
   * @param {Scene} scene @param {Camera | null} camera @param {boolean} isAtRest
   */
  advance({ layers }, camera, isAtRest) {
    const { sheets } = this;
    const light = layers.reduce((sum, { data }) => sum + data.length, 0) < MOST_NUMBERS_AT_ONCE;
    sheets.whole ??= new Sheet(layers, this.lens(null), this.canvas);
    sheets.whole.advance();
    if (!sheets.whole.done || !(light || isAtRest)) return false;
    sheets.next ??= camera ? new Sheet(layers, this.lens(camera), this.canvas) : sheets.whole;
    sheets.next.advance();
    if (sheets.next.done) sheets.last = sheets.next;
    return sheets.next.done;
  }

  /**
   * One frame. True if no more are needed.
   * @param {Camera | null} camera @param {boolean} isAtRest @param {number} share Of the time.
   */
  draw(camera, isAtRest, share) {
    const [pen, { scene, em }] = [this.canvas.getContext("2d"), this];
    if (!pen) return true;
    pen.fillStyle = themed("#ffffff");
    pen.fillRect(0, 0, this.canvas.width, this.canvas.height);
    if (!scene) return true;
    const isDone = this.advance(scene, camera, isAtRest);
    const [lens, { x0, x1, y0, y1 }] = [this.lens(camera), this.room];
    const bleed = camera ? 0 : 0.5 * em; // For the marks on the window's edges.
    pen.save();
    pen.beginPath();
    pen.rect(x0 - bleed, y0 - bleed, x1 - x0 + 2 * bleed, y1 - y0 + 2 * bleed);
    pen.clip();
    for (const sheet of new Set([this.sheets.whole, this.sheets.last])) sheet?.copyTo(pen, lens);
    paintSweep(pen, scene, lens, share);
    pen.restore();
    const seen = this.seen(lens);
    if (scene.coordinates) paintAxes(pen, scene.coordinates, lens, seen, em);
    this.caption.style.translate = `0 ${(seen.y0 - y0) / devicePixelRatio}px`;
    if (this.ringed) {
      const [x, y] = toPixel(lens, this.ringed[0], this.ringed[1]);
      [pen.strokeStyle, pen.lineWidth] = [themed("#d55e00"), em / 7];
      pen.beginPath();
      pen.arc(x, y, 0.65 * em, 0, 2 * Math.PI);
      pen.stroke();
    }
    return isDone;
  }
}
