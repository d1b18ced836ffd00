// The picture, and perhaps a second beside it: what part is in view, and at what time.

/** @import { State } from "./address.js" */
/** @import { Camera } from "./pane.js" */
/** @import { Packed } from "./scene.js" */
import { byId, setText, short } from "./dom.js";
import { listen, ZOOM_STEP } from "./gestures.js";
import { showLegend } from "./legend.js";
import { toPage, toPixel } from "./paint.js";
import { Pane } from "./pane.js";
import { Panels } from "./panels.js";
import { Player } from "./player.js";
import { inModel, nearest } from "./scene.js";

const [LEAST_ZOOM, MOST_ZOOM] = [0.5, 500];
const REST = 120;

/** @param {number} value @param {number} low @param {number} high */
const within = (value, low, high) => Math.min(Math.max(value, low), high);

export class Viewer {
  main = new Pane("picture", "caption");
  panes = [this.main, new Pane("second", "second-caption")];
  player = new Player(
    () => this.redraw(),
    () => this.onChange(),
  );
  panels = new Panels(() => this.onChange());
  /** Null for the whole picture. @type {Camera | null} */
  camera = null;
  /** What a click on the start does, if anything. @type {((x: number) => void) | null} */
  onStart = null;
  moved = 0;
  frame = 0;

  /** @param {() => void} onChange Called when the user moves the view or the time. */
  constructor(onChange) {
    this.onChange = onChange;
    const observer = new ResizeObserver(() => {
      this.restart();
      if (this.camera) onChange(); // Another part is in view.
    });
    for (const pane of this.panes) {
      observer.observe(pane.canvas);
      listen(this, pane);
    }
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.restart());
    byId("closer", HTMLElement).onclick = () => this.move(this.main, ZOOM_STEP);
    byId("further", HTMLElement).onclick = () => this.move(this.main, 1 / ZOOM_STEP);
    byId("whole", HTMLElement).onclick = () => this.goHome();
  }

  /** To be called once all around it has its size. @param {(Packed | undefined)[]} scenes */
  show(...scenes) {
    for (const [index, pane] of this.panes.entries()) pane.show(scenes[index]);
    byId("second-figure", HTMLElement).hidden = !scenes[1];
    showLegend(this.main.scene);
    this.player.show(this.main.scene);
    for (const pane of this.panes) pane.ringed = null;
    setText("pointed", "");
    this.restart();
  }

  /** What the address keeps of the view. @returns {State} */
  get place() {
    const zoom = this.camera?.map((value) => Number(value.toPrecision(7))).join("_") ?? "";
    return { zoom, ...this.player.place, hide: this.panels.hidden };
  }

  set place({ zoom = "", hide = "", ...time }) {
    const [factor, x, y] = zoom.split("_").map(Number);
    this.look(factor > 0 && Number.isFinite(x + y) ? [factor, x, y] : null);
    this.player.place = time;
    this.panels.hidden = hide;
  }

  /** The least part of the window that holds all that is in view: x0, x1, y0, y1. */
  get part() {
    const coordinates = this.main.scene?.coordinates;
    if (!coordinates || !this.camera) return null;
    const corners = this.main.corners(this.main.lens(this.camera));
    const places = corners.map(([x, y]) => inModel(coordinates, x, y));
    const sides = [0, 1].flatMap((axis) => {
      const values = places.map((place) => place[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const digits = within(3 - Math.floor(Math.log10(high - low)), 0, 100);
      const [least, most] = coordinates.bounds.slice(2 * axis);
      return [low, high].map((side) => within(Number(side.toFixed(digits)), least, most));
    });
    return sides[0] < sides[1] && sides[2] < sides[3] ? sides : null;
  }

  /** @param {Camera | null} camera */
  look(camera) {
    this.camera = camera && [
      within(camera[0], LEAST_ZOOM, MOST_ZOOM),
      within(camera[1], 0, 1),
      within(camera[2], 0, 1),
    ];
    for (const pane of this.panes) pane.sheets.next = null;
    this.moved = performance.now();
    this.redraw();
  }

  /**
   * Zoom by a factor about a pixel, and then move by so many.
   * @param {Pane} pane @param {number} factor @param {number[]} [about] @param {number[]} by
   */
  move(pane, factor, about, by = [0, 0]) {
    if (!pane.scene) return;
    const [zoom, x, y] = this.camera ?? pane.home;
    const { across, up } = pane.lens(this.camera);
    const ratio = within(zoom * factor, LEAST_ZOOM, MOST_ZOOM) / zoom;
    const centre = [(pane.room.x0 + pane.room.x1) / 2, (pane.room.y0 + pane.room.y1) / 2];
    const [dx, dy] = centre.map(
      (middle, k) => ((about ?? centre)[k] - middle) * (ratio - 1) - by[k],
    );
    const { width, height } = pane.scene;
    this.look([zoom * ratio, x + dx / width / across / ratio, y - dy / height / up / ratio]);
    this.onChange();
  }

  goHome() {
    this.look(null);
    this.onChange();
  }

  /** The place of the start that is near a pixel. @param {Pane} pane @param {number[]} pixel */
  startNear(pane, [x, y]) {
    const [lens, coordinates] = [pane.lens(this.camera), pane.scene?.coordinates];
    if (!this.onStart || pane !== this.main || !coordinates) return null;
    const [seen, level] = [pane.seen(lens), toPixel(lens, 0, pane.box.y0)[1]];
    const isNear = Math.abs(y - level) < 1.3 * pane.em && level < seen.y1 + 1;
    if (!isNear || x < seen.x0 || x >= seen.x1) return null;
    const onPage = [toPage(lens, x, y)[0], pane.box.y0];
    // To the digit that a pixel is worth.
    const digits = Math.ceil(Math.log10(lens.across / coordinates.fromPage[0]));
    const [place] = inModel(coordinates, onPage[0], onPage[1]);
    // Rounded down, since a ring's length is no place on it.
    const rounded = (Math.floor(place * 10 ** digits) / 10 ** digits).toPrecision(12);
    return { onPage, place: Number(rounded) };
  }

  /** @param {Pane} pane @param {number[]} pixel */
  click(pane, pixel) {
    const start = this.startNear(pane, pixel);
    if (start) this.onStart?.(start.place);
  }

  /** Name the point near a pixel. @param {Pane} pane @param {number[] | null} pixel */
  point(pane, pixel, reach = 12 * devicePixelRatio) {
    for (const each of this.panes) each.ringed = null;
    const [lens, { scene }] = [pane.lens(this.camera), pane];
    const start = pixel && this.startNear(pane, pixel);
    let text = "";
    if (start) {
      [pane.ringed, text] = [start.onPage, `Click to add a bullet at ${start.place}`];
    } else if (pixel && scene?.coordinates) {
      const [x, y] = toPage(lens, pixel[0], pixel[1]);
      const found = nearest(scene, x, y, reach, lens);
      if (found) {
        const place = inModel(scene.coordinates, found.x, found.y).map(short).join(", ");
        [pane.ringed, text] = [[found.x, found.y], `${found.kind} at (${place})`];
      }
    }
    setText("pointed", text);
    this.redraw();
  }

  restart() {
    for (const pane of this.panes) pane.restart();
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    this.draw();
  }

  redraw() {
    this.main.canvas.ariaBusy = "true";
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  draw() {
    const isAtRest = performance.now() - this.moved >= REST;
    const done = this.panes.map((pane) => pane.draw(this.camera, isAtRest, this.player.share));
    this.main.canvas.ariaBusy = "false";
    if (done.includes(false)) this.redraw();
  }
}
