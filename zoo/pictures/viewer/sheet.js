// A bitmap of the scene, drawn a little at a time. Moving it costs the same for any scene.

/** @import { Lens } from "./paint.js" */
/** @import { Layer } from "./scene.js" */
import { paint, themed } from "./paint.js";

const SHAPES_IN_A_FRAME = 20000;

export class Sheet {
  /** @param {Layer[]} layers @param {Lens} lens @param {HTMLCanvasElement} like */
  constructor(layers, lens, like) {
    this.lens = lens;
    this.canvas = document.createElement("canvas");
    [this.canvas.width, this.canvas.height] = [like.width, like.height];
    const pen = this.canvas.getContext("2d", { willReadFrequently: true });
    if (!pen) throw new Error("this browser has no canvas");
    pen.fillStyle = themed("#ffffff");
    pen.fillRect(0, 0, like.width, like.height);
    this.work = (function* () {
      for (const layer of layers) yield* paint(pen, layer, lens);
    })();
    this.done = false;
  }

  advance() {
    for (let shapes = 0; shapes < SHAPES_IN_A_FRAME && !this.done; ) {
      const { done, value } = this.work.next();
      this.done = Boolean(done);
      shapes += value ?? 0;
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {Lens} lens */
  copyTo(pen, lens) {
    const ratio = lens.across / this.lens.across;
    const [x, y] = [lens.left - ratio * this.lens.left, lens.bottom - ratio * this.lens.bottom];
    pen.drawImage(this.canvas, x, y, ratio * this.canvas.width, ratio * this.canvas.height);
  }
}
