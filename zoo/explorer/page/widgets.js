// The rows of the form. Each is built once, and then only given new values.

import { make } from "../../pictures/viewer/dom.js";
import { roughly } from "./fractions.js";

/**
 * @typedef {object} Field
 * @property {string} id
 * @property {string} label
 * @property {string} value
 * @property {(value: string, settled: boolean) => void} set `settled` is false during a drag.
 * @property {{ least: number, most: number, log?: boolean }} [range]
 * @property {string[][]} [choices] Values and their labels.
 * @property {boolean} [isSwitch] Its value is "yes" or "no".
 * @property {boolean} [isSeed]
 */

/** @param {Field} field @returns {{ row: HTMLElement, show: (field: Field) => void }} */
export function widget(field) {
  const { id, label, range, choices, isSwitch, isSeed } = field;
  let current = field;
  const input = choices
    ? make("select", { id }, ...choices.map(([value, text]) => make("option", { value }, text)))
    : make("input", { id, type: isSwitch ? "checkbox" : "text", spellcheck: false });
  const row = make("div", { className: "field" }, make("label", { htmlFor: id }, label));
  let typing = false;
  input.addEventListener("input", () => {
    typing = !choices && !isSwitch;
  });
  input.addEventListener("change", () => {
    typing = false;
    const ticked = input instanceof HTMLInputElement && input.checked;
    current.set(isSwitch ? (ticked ? "yes" : "no") : input.value.trim(), true);
  });
  const slider = range && row.appendChild(make("input", { id: `${id}-slider`, type: "range" }));
  const scaled = (/** @type {number} */ value) => (range?.log ? Math.log10(value) : value);
  let dragging = false;
  if (slider) {
    const [min, max] = [range.least, range.most].map(scaled);
    Object.assign(slider, { min, max, step: (max - min) / 100, ariaLabel: `${label}, slider` });
    for (const event of ["input", "change"]) {
      slider.addEventListener(event, () => {
        const value = slider.valueAsNumber;
        dragging = event === "input";
        input.value = String(
          Number(range.log ? (10 ** value).toPrecision(3) : value.toPrecision(6)),
        );
        current.set(input.value, !dragging);
      });
    }
  }
  row.append(input);
  if (isSeed) {
    const onclick = () => current.set(String(Math.floor(Math.random() * 1e6)), true);
    row.append(make("button", { id: "resample", type: "button", onclick }, "New"));
  }
  return {
    row,
    show(next) {
      current = next;
      if (isSwitch && input instanceof HTMLInputElement) input.checked = next.value === "yes";
      else if (!typing && !dragging) input.value = next.value;
      const place = scaled(roughly(next.value));
      if (slider && !dragging && Number.isFinite(place)) slider.value = String(place);
      if (slider) slider.ariaValueText = next.value;
    },
  };
}
