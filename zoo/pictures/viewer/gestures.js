// Mouse, touch and keys, as moves of the viewer.

/** @import { Pane } from "./pane.js" */
/** @import { Viewer } from "./viewer.js" */

export const ZOOM_STEP = 1.5;
const WOBBLE = 5; // A press that moves no more pixels than this is a click.

/** @param {Viewer} viewer @param {Pane} pane */
export function listen(viewer, pane) {
  const { canvas } = pane;
  let travelled = 0;
  /** The pointers that are down. @type {Map<number, number[]>} */
  const held = new Map();
  /** @param {MouseEvent} event */
  const pixel = (event) => [event.offsetX * devicePixelRatio, event.offsetY * devicePixelRatio];

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    held.set(event.pointerId, pixel(event));
    travelled = held.size > 1 ? Infinity : 0;
    viewer.point(pane, pixel(event));
  });
  canvas.addEventListener("pointerup", (event) => {
    if (travelled <= WOBBLE && !event.button) viewer.click(pane, pixel(event));
  });
  canvas.addEventListener("lostpointercapture", (event) => held.delete(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    const [from, to] = [held.get(event.pointerId), pixel(event)];
    if (!from) return viewer.point(pane, to);
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    travelled += Math.hypot(to[0] - from[0], to[1] - from[1]) / devicePixelRatio;
    if (travelled <= WOBBLE) return;
    held.set(event.pointerId, to);
    if (!other) return viewer.move(pane, 1, to, [to[0] - from[0], to[1] - from[1]]);
    const [before, after] = [from, to].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) + 1);
    viewer.move(pane, after / before, other);
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      viewer.move(pane, Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pixel(event));
    },
    { passive: false },
  );

  /** @param {number} x @param {number} y */
  const pan = (x, y) => () =>
    viewer.move(
      pane,
      1,
      undefined,
      [x, y].map((d) => 60 * d * devicePixelRatio),
    );
  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: pan(1, 0),
    ArrowRight: pan(-1, 0),
    ArrowUp: pan(0, 1),
    ArrowDown: pan(0, -1),
    "+": () => viewer.move(pane, ZOOM_STEP),
    "=": () => viewer.move(pane, ZOOM_STEP),
    "-": () => viewer.move(pane, 1 / ZOOM_STEP),
    0: () => viewer.goHome(),
    " ": () => viewer.player.toggle(),
    Enter: () => viewer.point(pane, [canvas.width / 2, canvas.height / 2], canvas.width),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(keys, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}
