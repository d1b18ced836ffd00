// The picture: what part is in view, and what is drawn over it.

/** @import { Lens } from "./paint.js" */
/** @import { Layer, Packed, Scene } from "./scene.js" */
import { byId, setText, short } from "./dom.js";
import { listen } from "./gestures.js";
import { paintAll, themed } from "./paint.js";
import { Player } from "./player.js";
import { apply, nearest, unpack } from "./scene.js";
import { Sheet } from "./sheet.js";

/** The zoom, and the centre in shares of the page. @typedef {[number, number, number]} Camera */

/** @type {Camera} */
const HOME = [1, 0.5, 0.5];
const MOST_ZOOM = 500;
const WIDEST_LINE = 2.4;
// A scene with more numbers than this is drawn again only once the view has come to rest.
const MOST_NUMBERS_AT_ONCE = 80000;
const REST = 120;

export class Viewer {
  canvas = byId("picture", HTMLCanvasElement);
  player = new Player(
    () => this.redraw(),
    () => this.onChange(),
  );
  /** @type {Scene | null} */
  scene = null;
  camera = HOME;
  /** The whole picture, the last finished view, and the view being drawn. */
  sheets = /** @type {Record<"whole" | "last" | "next", Sheet | null>} */ ({
    whole: null,
    last: null,
    next: null,
  });
  /** @type {ReturnType<typeof nearest>} */
  pointed = null;
  moved = 0;
  frame = 0;

  /** @param {() => void} onChange Called when the user moves the view or the time. */
  constructor(onChange) {
    this.onChange = onChange;
    new ResizeObserver(() => this.restart()).observe(this.canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.restart());
    listen(this);
  }

  /** @param {Packed | undefined} packed */
  show(packed) {
    this.scene = packed ? unpack(packed) : null;
    this.player.show(this.scene);
    this.point(null);
    this.restart();
  }

  /** What the address keeps of the view. */
  get place() {
    const home = this.camera.every((value, k) => value === HOME[k]);
    const zoom = home ? "" : this.camera.map((value) => Number(value.toPrecision(7))).join("_");
    return { zoom, now: this.player.place };
  }

  set place({ zoom, now }) {
    const [factor, x, y] = zoom.split("_").map(Number);
    this.look(factor > 0 && Number.isFinite(x + y) ? [factor, x, y] : HOME);
    this.player.place = now;
  }

  /** @param {Camera} camera @returns {Lens} */
  lens([zoom, x, y] = this.camera) {
    const { width, height, layers } = this.scene ?? { width: 1, height: 1, layers: [] };
    const fit = Math.min(this.canvas.width / width, this.canvas.height / height);
    const scale = fit * zoom;
    const line = layers.findLast(({ kind, name }) => kind === "strokes" && name !== "frame");
    return {
      scale,
      left: this.canvas.width / 2 - scale * x * width,
      bottom: this.canvas.height / 2 + scale * y * height,
      pen: Math.min(scale, Math.max(fit, (WIDEST_LINE * devicePixelRatio) / (line?.size ?? 1))),
    };
  }

  /** @param {Camera} camera */
  look([zoom, x, y]) {
    const within = (/** @type {number} */ share) => Math.min(Math.max(share, 0), 1);
    /** @type {Camera} */
    const camera = [Math.min(Math.max(zoom, 0.5), MOST_ZOOM), within(x), within(y)];
    if (camera.every((value, k) => value === this.camera[k])) return;
    [this.camera, this.sheets.next, this.moved] = [camera, null, performance.now()];
    this.redraw();
  }

  /**
   * Zoom by a factor about a pixel, and then move by so many.
   * @param {number} factor @param {number[]} about @param {number[]} by
   */
  move(factor, about = [this.canvas.width / 2, this.canvas.height / 2], by = [0, 0]) {
    if (!this.scene) return;
    const [zoom, x, y] = this.camera;
    const { scale } = this.lens();
    const ratio = Math.min(Math.max(zoom * factor, 0.5), MOST_ZOOM) / zoom;
    const dx = (about[0] - this.canvas.width / 2) * (ratio - 1) - by[0];
    const dy = (about[1] - this.canvas.height / 2) * (ratio - 1) - by[1];
    const [across, down] = [dx / this.scene.width, dy / this.scene.height];
    this.look([zoom * ratio, x + across / scale / ratio, y - down / scale / ratio]);
    this.onChange();
  }

  goHome() {
    this.look(HOME);
    this.onChange();
  }

  /** Name the point near a pixel. @param {number[] | null} pixel @param {number} reach */
  point(pixel, reach = 12 * devicePixelRatio) {
    const { scale, left, bottom } = this.lens();
    this.pointed = null;
    let text = "";
    if (pixel && this.scene) {
      const [x, y] = [(pixel[0] - left) / scale, (bottom - pixel[1]) / scale];
      const found = nearest(this.scene, x, y, reach / scale);
      const rows = [this.scene.fromPage.slice(0, 3), this.scene.fromPage.slice(3)];
      if (found)
        text = `${found.kind} at (${rows.map((row) => short(apply(row, found.x, found.y))).join(", ")})`;
      this.pointed = found;
    }
    setText("pointed", text);
    this.redraw();
  }

  restart() {
    const { width, height } = this.canvas.getBoundingClientRect();
    this.canvas.width = Math.max(Math.round(width * devicePixelRatio), 1);
    this.canvas.height = Math.max(Math.round(height * devicePixelRatio), 1);
    this.sheets = { whole: null, last: null, next: null };
    this.draw();
  }

  redraw() {
    this.canvas.ariaBusy = "true";
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  /** Works on the sheets for one frame. True if they are finished. @param {Layer[]} layers */
  advance(layers) {
    const { sheets } = this;
    const light = layers.reduce((sum, { data }) => sum + data.length, 0) < MOST_NUMBERS_AT_ONCE;
    sheets.whole ??= new Sheet(layers, this.lens(HOME), this.canvas);
    sheets.whole.advance();
    if (!sheets.whole.done || (!light && performance.now() - this.moved < REST)) return false;
    sheets.next ??= this.place.zoom ? new Sheet(layers, this.lens(), this.canvas) : sheets.whole;
    sheets.next.advance();
    if (sheets.next.done) sheets.last = sheets.next;
    return sheets.next.done;
  }

  draw() {
    const pen = this.canvas.getContext("2d");
    if (!pen) return;
    pen.fillStyle = themed("#ffffff");
    pen.fillRect(0, 0, this.canvas.width, this.canvas.height);
    this.canvas.ariaBusy = "false";
    if (!this.scene) return;
    if (!this.advance(this.scene.layers)) this.redraw();
    const lens = this.lens();
    for (const sheet of new Set([this.sheets.whole, this.sheets.last])) sheet?.copyTo(pen, lens);
    this.player.paint(pen, lens);
    if (!this.place.zoom) paintAll(pen, this.scene.legend, lens);
    if (this.pointed) {
      const [x, y] = [
        lens.left + lens.scale * this.pointed.x,
        lens.bottom - lens.scale * this.pointed.y,
      ];
      [pen.strokeStyle, pen.lineWidth] = [themed("#d55e00"), 2 * devicePixelRatio];
      pen.beginPath();
      pen.arc(x, y, 9 * devicePixelRatio, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
}
