// The picture at a time: the future is veiled, and the bullets are dots on the line of the present.

/** @import { Lens } from "./paint.js" */
/** @import { Layer, Scene } from "./scene.js" */
import { paintAll, themed, toPage } from "./paint.js";
import { apply, crossings, outlineOf, timeOf } from "./scene.js";

/** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Lens} lens @param {number} share */
export function paintSweep(pen, scene, lens, share) {
  const [clock, outline] = [scene.coordinates?.clock[1], outlineOf(scene)];
  if (!clock || !outline || share === 1) return;
  const time = timeOf(scene, share);
  const [rightward, downward] = [clock[0] / lens.across, -clock[1] / lens.up];
  const [x, y] = [pen.canvas.width / 2, pen.canvas.height / 2];
  const [pageX, pageY] = toPage(lens, x, y);
  const ahead = (time - apply(clock, pageX, pageY)) / Math.hypot(rightward, downward);
  const far = x + y;
  pen.save();
  pen.translate(x, y);
  pen.rotate(Math.atan2(downward, rightward));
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
          size: Math.max(Math.min(5 * layer.size, 3.4), 0.9 * layer.size),
          colour: "#ffffff",
          fill: layer.colour,
          rim: 0.3,
          data: crossings(layer, clock, time),
        }),
    );
  paintAll(pen, [line], { ...lens, pen: 2 * devicePixelRatio });
  paintAll(pen, [outline, ...dots], lens);
}
