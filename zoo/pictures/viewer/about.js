// What is said beside the picture. Python has worked out all of it.

/** @import { Rich } from "./dom.js" */
import { arrange, byId, fill, icon, make, setRich, svg, typeset } from "./dom.js";

/** @typedef {{ text: Rich, arms: [number, number, string][] }} Item */
/** @typedef {{ title: Rich, summary: Rich, sections: Record<string, Item[]> }} About */

/** By heading. They are kept, so that one which was folded stays so. @type {Map<string, Element>} */
const sections = new Map();

/** @param {Item["arms"]} arms */
function sketch(arms) {
  const lines = arms.map(([x2, y2, stroke]) =>
    svg("line", { x2, y2, stroke, "stroke-width": 0.24, "stroke-linecap": "round" }),
  );
  return icon(...lines, svg("circle", { r: 0.22, fill: "#999999" }));
}

/** @param {string} heading @param {Item[]} items */
function section(heading, items) {
  const id = heading.toLowerCase().replaceAll(" ", "-");
  const summary = make("summary", {}, make("h2", {}, heading));
  const made = sections.get(heading) ?? make("details", { open: true }, summary, make("ul"));
  made.id ||= `about-${id}`;
  sections.set(heading, made);
  const list = made.children[1];
  const rows = items.map(({ text, arms }, index) => {
    const row = list.children[index] ?? make("li");
    const words = () => make("p", {}, ...text.map(typeset));
    fill(row, [text, arms], () => (arms.length ? [sketch(arms), words()] : [words()]));
    return row;
  });
  arrange(list, rows);
  return made;
}

/**
 * @param {About} about
 * @param {(sections: Element[]) => Element[]} among Puts the page's own sections among them.
 */
export function showAbout(about, among) {
  setRich("caption", about.title);
  setRich("summary", about.summary);
  const made = Object.entries(about.sections).map((entry) => section(...entry));
  arrange(byId("sections", HTMLElement), among(made));
}
