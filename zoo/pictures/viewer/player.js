// Time sweeps across the picture, and the bullets are dots on its line.

/** @import { Lens } from "./paint.js" */
/** @import { Layer, Scene } from "./scene.js" */
import { byId, setText, short } from "./dom.js";
import { paintAll, themed } from "./paint.js";
import { apply, crossings } from "./scene.js";

const SWEEP_IN_MILLISECONDS = 12000;

export class Player {
  button = byId("play", HTMLButtonElement);
  slider = byId("now", HTMLInputElement);
  /** @type {Scene | null} */
  scene = null;
  /** The part of the whole time that has passed. */
  share = 1;
  frame = 0;

  /** @param {() => void} redraw @param {() => void} onChange */
  constructor(redraw, onChange) {
    this.redraw = redraw;
    this.onChange = onChange;
    this.button.addEventListener("click", () => this.toggle());
    this.slider.addEventListener("input", () => {
      this.place = this.slider.value;
      onChange();
    });
  }

  /** @param {Scene | null} scene */
  show(scene) {
    this.scene = scene?.clock ? scene : null;
    this.button.disabled = this.slider.disabled = !this.scene;
    if (!this.scene) this.pause();
    this.seek(this.share);
  }

  get place() {
    return this.share < 1 ? short(this.share) : "";
  }

  set place(text) {
    this.pause();
    this.seek(text && Number(text) >= 0 ? Number(text) : 1);
  }

  get outline() {
    return this.scene?.layers.find(({ name }) => name === "frame");
  }

  get time() {
    const [clock, data] = [this.scene?.clock, this.outline?.data];
    if (!clock || !data) return 0;
    const times = [0, 4, 8, 12].map((k) => apply(clock, data[k], data[k + 1]));
    return Math.min(...times) * (1 - this.share) + Math.max(...times) * this.share;
  }

  /** @param {number} share */
  seek(share) {
    this.share = Math.min(share, 1);
    this.slider.value = String(this.share);
    this.slider.ariaValueText = `time ${short(this.time)}`;
    setText("clock", this.scene ? `t = ${this.time.toFixed(1)}` : "");
    this.redraw();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    this.button.textContent = "Play";
  }

  toggle() {
    if (this.frame || !this.scene) {
      this.pause();
      this.onChange();
      return;
    }
    const start = performance.now() - (this.share % 1) * SWEEP_IN_MILLISECONDS;
    const step = () => {
      this.frame = requestAnimationFrame(step);
      this.seek((performance.now() - start) / SWEEP_IN_MILLISECONDS);
      if (this.share === 1) this.toggle();
    };
    this.button.textContent = "Pause";
    step();
  }

  /** Veils the future. @param {CanvasRenderingContext2D} pen @param {Lens} lens */
  paint(pen, lens) {
    const { scene, outline, time } = this;
    const clock = scene?.clock;
    if (!clock || !outline || this.share === 1) return;
    const steepness = Math.hypot(clock[0], clock[1]);
    const [x, y] = [pen.canvas.width / 2, pen.canvas.height / 2];
    const centre = apply(clock, (x - lens.left) / lens.scale, (lens.bottom - y) / lens.scale);
    const [ahead, far] = [((time - centre) / steepness) * lens.scale, x + y];
    pen.save();
    pen.translate(x, y);
    pen.rotate(Math.atan2(-clock[1], clock[0]));
    [pen.fillStyle, pen.globalAlpha] = [themed("#ffffff"), 0.86];
    pen.fillRect(Math.max(ahead, -far), -far, 2 * far, 2 * far);
    pen.restore();
    const line = { ...outline, size: 0.8, data: crossings(outline, clock, time).slice(0, 4) };
    const dots = scene.layers
      .filter((layer) => layer.kind === "strokes" && layer !== outline)
      .map(
        (layer) =>
          /** @type {Layer} */ ({
            ...layer,
            kind: "marks",
            size: Math.min(5 * layer.size, 3.4),
            colour: "#ffffff",
            fill: layer.colour,
            rim: 0.3,
            data: crossings(layer, clock, time),
          }),
      );
    paintAll(pen, [line], { ...lens, pen: 2 * devicePixelRatio });
    paintAll(pen, [outline, ...dots], lens);
  }
}
