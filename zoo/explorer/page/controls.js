// The form: which fields a reply has, and how each changes the state.

/** @import { State } from "../../pictures/viewer/address.js" */
/** @import { Field } from "./widgets.js" */
import { byId, make } from "../../pictures/viewer/dom.js";
import { makeRoom, roughly } from "./fractions.js";
import { widget } from "./widgets.js";

/**
 * What the server gives. A control that does not apply is absent.
 * @typedef {object} Fields
 * @property {string | null} entry
 * @property {{ name: string, value: string, least: string, most: string | null }[]} options
 * @property {Record<string, string>} [parameters]
 * @property {boolean} [stationary]
 * @property {string} [symmetry]
 */
/** @typedef {(changes: State, settled: boolean) => void} Change */

/** @type {Record<string, string>} */
const LABELS = {
  lambda_0: "λ0 births",
  lambda_v: "λV splits",
  lambda_h: "λH splits",
  tau_v: "τV turns",
  tau_h: "τH turns",
  p_v: "pV │ goes on",
  p_h: "pH ─ goes on",
  p_0: "p0 both stop",
  nu_h: "νH left edge",
  nu_v: "νV bottom",
};
const RATE = { least: 0, most: 5 };
const SHARE = { least: 0, most: 1 };

/** @type {Map<string, ReturnType<typeof widget>>} */
const widgets = new Map();
let layout = "";

/** @param {Fields} fields @param {Change} change @returns {Field[]} */
function optionFields({ entry, options, parameters = {} }, change) {
  const own = options.filter(({ name }) => !(name in parameters));
  return own.map((option) => ({
    id: `option-${option.name}`,
    label: option.name,
    value: option.value,
    range: {
      least: roughly(option.least),
      most: option.most ? roughly(option.most) : roughly(option.least) + 5,
    },
    set(value, settled) {
      option.value = value;
      const settings = options.map(({ name, value }) => `${name}=${value}`);
      change({ model: `${entry}:${settings.join(",")}`, start: "" }, settled);
    },
  }));
}

/** @param {Record<string, string>} parameters @param {Change} change @returns {Field[]} */
function parameterFields(parameters, change) {
  const isShare = (/** @type {string} */ name) => name.startsWith("p_");
  return Object.entries(parameters).map(([name, value]) => ({
    id: name,
    label: LABELS[name],
    value,
    range: isShare(name) ? SHARE : RATE,
    set(value, settled) {
      const others = Object.entries(parameters).filter(([key]) => key !== name && isShare(key));
      Object.assign(parameters, { [name]: value || "0" });
      if (isShare(name)) Object.assign(parameters, makeRoom(value, Object.fromEntries(others)));
      change({ model: Object.values(parameters).join(",") }, settled);
    },
  }));
}

/**
 * @param {Fields} fields @param {string[]} kinds @param {Change} change
 * @returns {Record<string, Field[]>}
 */
function groupsOf(fields, kinds, change) {
  const texts = /** @type {State} */ (/** @type {unknown} */ (fields));
  /** @param {string} id @param {Partial<Field>} rest @param {State} also @returns {Field[]} */
  const plain = (id, rest = {}, also = {}) => {
    /** @type {Field["set"]} */
    const set = (value, settled) => change({ ...also, [id]: value }, settled);
    return id in fields
      ? [{ id, label: LABELS[id] ?? id, value: String(texts[id]), set, ...rest }]
      : [];
  };
  /** @param {string[]} values */
  const named = (...values) => values.map((value) => [value, value]);
  const stationary = fields.stationary ? "yes" : "no";
  // While the boundary is kept stationary, the other intensity follows the one that is moved.
  const loose = fields.stationary ? { nu_h: "", nu_v: "" } : {};
  const kept = fields.stationary ? { nu_h: texts.nu_h, nu_v: texts.nu_v } : { nu_h: "", nu_v: "" };
  const extent = { range: { least: 1, most: 1000, log: true } };
  return {
    Parameters: parameterFields(fields.parameters ?? {}, change),
    Options: optionFields(fields, change),
    Boundary: [
      ...plain("stationary", { isSwitch: true, value: stationary }, kept),
      ...["nu_h", "nu_v"].flatMap((id) => plain(id, { range: RATE }, /** @type {State} */ (loose))),
    ],
    Sample: [
      ...["size", "length", "time"].flatMap((id) => plain(id, extent)),
      ...plain("start"),
      ...plain("seed", { isSeed: true }),
    ],
    Look: [
      ...plain("colour", { choices: named("ink", "direction", "loop", "faces") }),
      ...plain("mark", { choices: [["", "dots"], ...named("none", "all", ...kinds)] }),
      ...plain("view", {
        choices: [
          ["plane", "plane"],
          ["bullets", "time upward"],
        ],
      }),
    ],
  };
}

/** @param {Fields} fields @param {string[]} kinds @param {Change} change */
export function showControls(fields, kinds, change) {
  const groups = Object.entries(groupsOf(fields, kinds, change)).filter(([, all]) => all.length);
  const key = (/** @type {Field} */ { id, range }) => JSON.stringify([id, range]);
  const rows = groups.map(([, all]) =>
    all.map((field) => {
      const made = widgets.get(key(field)) ?? widget(field);
      widgets.set(key(field), made);
      made.show(field);
      return made.row;
    }),
  );
  const wanted = groups.flatMap(([, all]) => all.map(key)).join();
  if (wanted === layout) return;
  layout = wanted;
  // A group that stays is left in place, since moving it would end a drag and lose the focus.
  const form = byId("fields", HTMLElement);
  const sets = groups.map(([name], index) => {
    const old = [...form.children].find((set) => set.firstChild?.textContent === name);
    const same =
      old?.children.length === rows[index].length + 1 &&
      rows[index].every((row) => old.contains(row));
    return old && same ? old : make("fieldset", {}, make("legend", {}, name), ...rows[index]);
  });
  for (const set of [...form.children]) if (!sets.includes(set)) set.remove();
  sets.forEach((set, index) => {
    if (form.children[index] !== set) form.insertBefore(set, form.children[index] ?? null);
  });
}
