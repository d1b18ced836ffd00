// Adding a bullet to a second copy of the run, by a click on the start or by a button.

/** @import { Viewer } from "../../pictures/viewer/viewer.js" */
/** @import { Change, Field } from "./widgets.js" */
import { byId, fill, make } from "../../pictures/viewer/dom.js";

const species = byId("extra-species", HTMLSelectElement);
const [add, remove] = ["add-extra", "no-extra"].map((id) => byId(id, HTMLButtonElement));

/**
 * @param {Field | undefined} field None where no bullet can be added.
 * @param {Viewer} viewer @param {Change} change
 */
export function offerExtra(field, viewer, change) {
  byId("adding", HTMLElement).hidden = !field;
  viewer.onStart = null;
  if (!field?.species) return;
  const earlier = species.value;
  const names = field.species;
  fill(species, names, () => names.map((name) => make("option", {}, name)));
  if (field.species.includes(earlier)) species.value = earlier;
  const bullets = field.value.includes("@") ? field.value.split(",") : [];
  viewer.onStart = (x) => {
    const bullet = `${species.value}@${x}`;
    if (!bullets.includes(bullet)) bullets.push(bullet);
    change(field, bullets.join(","));
  };
  add.onclick = () => {
    const [low, high] = viewer.part ?? viewer.main.scene?.coordinates?.bounds ?? [0, 0];
    viewer.onStart?.(Number(((low + high) / 2).toPrecision(6)));
  };
  remove.onclick = () => change(field, "");
  remove.disabled = !field.value;
}
