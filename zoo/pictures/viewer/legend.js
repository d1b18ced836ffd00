// What each look in the picture stands for.

/** @import { Layer, Scene } from "./scene.js" */
import { byId, fill, icon, make, svg } from "./dom.js";

/** @param {Layer} layer */
function sample({ kind, name, colour, fill = colour, outline }) {
  if (kind === "strokes") {
    const [x, y] = name === "vertical" ? [0, 1] : [1.2, 0];
    return svg("line", { x1: -x, y1: -y, x2: x, y2: y, stroke: colour, "stroke-width": 0.4 });
  }
  const look = { stroke: colour, fill, "stroke-width": 0.3, transform: "scale(0.7)" };
  return outline
    ? svg("polygon", { ...look, points: outline.join(" ") })
    : svg("circle", { ...look, r: 1 });
}

/** @param {Scene | null} scene */
export function showLegend(scene) {
  const layers = scene?.layers ?? [];
  const items = (scene?.legend ?? []).map(({ name, layer }) =>
    make("li", {}, icon(sample(layers[layer])), name),
  );
  if (layers.some(({ weighted }) => weighted)) {
    const wedge = svg("polygon", { points: "-1.2,0 1.2,0.5 1.2,-0.5", fill: "#999999" });
    items.push(make("li", {}, icon(wedge), "width shows weight"));
  }
  const markup = items.map(({ outerHTML }) => outerHTML);
  fill(byId("legend", HTMLElement), markup, () => items);
}
