// The rows of the form. Each is built once, and then only given what the server says.

/** @import { State } from "../../pictures/viewer/address.js" */
/** @import { Rich } from "../../pictures/viewer/dom.js" */
import { fill, fillRich, make, typeset } from "../../pictures/viewer/dom.js";

/**
 * As explorer/fields.py gives it.
 * @typedef {object} Field
 * @property {string} id
 * @property {Rich} label
 * @property {string} value
 * @property {"number" | "wide" | "seed" | "code" | "choice" | "switch"} kind
 * @property {State} [also]
 * @property {{ least: number, most: number, place: number, log: boolean }} [slider]
 * @property {{ value: string, label: string, disabled?: boolean }[]} [choices]
 * @property {string[]} [species] Those that a click on the start can add.
 * @property {string} [decimals]
 * @property {string} [placeholder]
 * @property {Rich} [hint]
 * @property {boolean} [disabled]
 */
/**
 * Changes that come with one `gesture`, such as a drag, are one step.
 * @typedef {(field: Field, value: string, gesture?: object) => void} Change
 */

const TYPING_PAUSE = 400;

/** The drag that is under way. A range input fires no `change` if one ends where it began. */
let drag = /** @type {{ slider: HTMLInputElement } | undefined} */ (undefined);
for (const event of ["pointerup", "pointercancel", "keydown"]) {
  addEventListener(event, () => (drag = undefined), { capture: true });
}

export function isDragging() {
  return Boolean(drag);
}

export class Widget {
  label = make("label");
  hint = make("p", { className: "hint" });
  error = make("p", { className: "error" });
  /** The text that the state has for it. Any other is still being typed. */
  known = "";
  timer = 0;

  /** @param {Field} field @param {Change} change */
  constructor(field, change) {
    const { id, kind } = field;
    this.field = field;
    this.change = change;
    this.input = {
      choice: () => make("select", { onchange: () => this.commit() }),
      switch: () => this.checkbox(),
      code: () => this.editor(),
      number: () => this.text(),
      wide: () => this.text(),
      seed: () => this.text(),
    }[kind]();
    this.slider = kind === "number" ? this.range() : null;
    [this.input.id, this.label.htmlFor] = [id, id];
    [this.hint.id, this.error.id] = [`${id}-hint`, `${id}-error`];
    this.error.ariaLive = "polite";
    this.input.setAttribute("aria-describedby", `${id}-hint ${id}-error`);
    const onclick = () => change(this.field, String(Math.floor(Math.random() * 1e6)));
    const button = make("button", { id: "resample", type: "button", onclick }, "New");
    const parts = [this.label, this.slider ?? "", this.input, kind === "seed" ? button : ""];
    this.row = make("div", { className: `field ${kind}` }, ...parts, this.hint, this.error);
  }

  get isDraft() {
    return this.input.value !== this.known;
  }

  /** @param {object} [gesture] */
  commit(gesture) {
    clearTimeout(this.timer);
    const text = this.input.value;
    this.known = text;
    // An empty editor is an empty system, and not a return to the one before.
    this.change(this.field, this.field.kind === "code" ? text || "\n" : text.trim(), gesture);
  }

  discardDraft() {
    clearTimeout(this.timer);
    if (this.field.kind !== "switch") this.input.value = this.known;
  }

  checkbox() {
    const box = make("input", { type: "checkbox" });
    box.onchange = () => this.change(this.field, box.checked ? "yes" : "no");
    return box;
  }

  text() {
    const input = make("input", { type: "text", spellcheck: false, autocomplete: "off" });
    input.autocapitalize = "off";
    input.onblur = () => this.isDraft && input.isConnected && this.commit();
    input.onkeydown = ({ key }) => {
      if (key === "Enter") this.commit();
      if (key === "Escape") this.discardDraft();
    };
    return input;
  }

  editor() {
    const area = make("textarea", { spellcheck: false, rows: 12, autocapitalize: "off" });
    let visit = {};
    area.onfocus = () => (visit = {});
    area.onblur = () => this.isDraft && area.isConnected && this.commit(visit);
    area.oninput = () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.commit(visit), TYPING_PAUSE);
    };
    return area;
  }

  range() {
    const slider = make("input", { id: `${this.field.id}-slider`, type: "range" });
    const isLogarithmic = () => slider.dataset.scale === "log";
    slider.onpointerdown = () => (drag = { slider });
    slider.oninput = () => {
      const place = slider.valueAsNumber;
      const digits = isLogarithmic() ? (10 ** place).toPrecision(3) : place.toPrecision(6);
      this.input.value = String(Number(digits));
      this.commit(drag);
    };
    return slider;
  }

  /** @param {Field} field */
  show(field) {
    const { input, slider } = this;
    const { value, choices, decimals, hint = [] } = field;
    const wasDraft = this.isDraft;
    this.field = field;
    fillRich(this.label, field.label);
    fill(this.hint, [hint, decimals], () => [
      ...hint.map(typeset),
      decimals ? make("span", {}, `≈ ${decimals}`) : "",
    ]);
    input.ariaLabel = this.label.textContent;
    input.disabled = Boolean(field.disabled);
    if (input instanceof HTMLSelectElement) {
      const options = choices ?? [];
      fill(input, options, () => options.map(({ label, ...rest }) => make("option", rest, label)));
      input.value = this.known = value;
    } else if (input instanceof HTMLInputElement && input.type === "checkbox") {
      input.checked = value === "yes";
    } else {
      // Setting even the same text would move the caret.
      if (!wasDraft && input.value.trim() !== value.trim()) input.value = value;
      this.known = wasDraft ? value : input.value;
      input.placeholder = field.placeholder ?? "";
    }
    if (slider && drag?.slider !== slider) this.place(slider, field);
  }

  /** What is no number has no slider. @param {HTMLInputElement} slider @param {Field} field */
  place(slider, { slider: range, value }) {
    slider.hidden = !range;
    if (!range) return;
    const scaled = (/** @type {number} */ number) => (range.log ? Math.log10(number) : number);
    const [min, max] = [range.least, range.most].map(scaled);
    const step = ((max - min) / 100).toPrecision(12);
    Object.assign(slider, { min, max, step, value: scaled(range.place) });
    slider.dataset.scale = range.log ? "log" : "linear";
    slider.ariaLabel = `${this.label.textContent}, slider`;
    slider.ariaValueText = value;
  }

  /** @param {Rich | undefined} error */
  blame(error) {
    fillRich(this.error, error ?? []);
    this.input.ariaInvalid = String(Boolean(error));
  }
}
