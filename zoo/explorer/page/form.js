// The form, as the server lays it out.

/** @import { Rich } from "../../pictures/viewer/dom.js" */
/** @import { Change, Field } from "./widgets.js" */
import { arrange, byId, make } from "../../pictures/viewer/dom.js";
import { Widget } from "./widgets.js";

/** Those on the page, by id. @type {Map<string, Widget>} */
let widgets = new Map();
/** By heading. @type {Map<string, HTMLFieldSetElement>} */
const groups = new Map();

/** @param {Record<string, Field[]>} fields @param {Change} change */
export function showForm(fields, change) {
  const earlier = widgets;
  widgets = new Map();
  const filled = Object.entries(fields).filter(([, rows]) => rows.length);
  const sets = filled.map(([heading, rows]) => {
    const set = groups.get(heading) ?? make("fieldset", {}, make("legend", {}, heading));
    groups.set(heading, set);
    const made = rows.map((field) => {
      const widget = earlier.get(field.id) ?? new Widget(field, change);
      widgets.set(field.id, widget);
      widget.show(field);
      return widget.row;
    });
    return { set, children: [set.children[0], ...made] };
  });
  for (const [id, widget] of earlier) if (!widgets.has(id)) widget.discardDraft();
  for (const { set, children } of sets) arrange(set, children);
  const shown = sets.map(({ set }) => set);
  arrange(byId("fields", HTMLElement), shown);
}

/** Gives the keys that have no field to stand beside. @param {Record<string, Rich>} errors */
export function showErrors(errors) {
  for (const [id, widget] of widgets) widget.blame(errors[id]);
  return Object.keys(errors).filter((key) => !widgets.has(key));
}

export function discardDrafts() {
  for (const widget of widgets.values()) widget.discardDraft();
}

/** @param {string} id */
export function fieldOf(id) {
  return widgets.get(id)?.field;
}
