// The menu of models.

/** @import { State } from "../../pictures/viewer/address.js" */
import { byId, content, make } from "../../pictures/viewer/dom.js";

/** @type {{ file: string | null, models: string[], systems: string[], starter: string }} */
const { file, models, systems, starter } = content();
const menu = byId("model", HTMLSelectElement);
const [FILE, OWN, TYPED] = ["(file)", "(own)", "(typed)"];

/** @param {string} label @param {string[]} names */
const group = (label, names) =>
  make("optgroup", { label }, ...names.map((name) => make("option", { value: name }, name)));

menu.append(
  ...(file ? [make("option", { value: FILE }, file)] : []),
  group("Models", models),
  group("Bullets in time", systems),
  make("option", { value: TYPED }, "type a system"),
  make("option", { value: OWN, disabled: true }, "your own"),
);
menu.value = OWN;

/** @param {State} state @param {string | null} entry */
export function showMenu(state, entry) {
  const isFile = file && !state.model && !state.system;
  menu.value = isFile ? FILE : (entry ?? OWN);
}

/**
 * What a choice keeps of the last good state is what any model can take.
 * @param {State} good @returns {State}
 */
export function chosenInMenu({ size, seed, view, colour }) {
  if (menu.value === FILE) return {};
  if (menu.value === TYPED) return { system: starter, seed };
  if (systems.includes(menu.value)) return { model: menu.value, seed };
  return { model: menu.value, size, seed, view, colour: colour === "direction" ? colour : "" };
}
