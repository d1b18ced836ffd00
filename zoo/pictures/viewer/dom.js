// Small helpers for the document. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @returns {HTMLElementTagNameMap[K]}
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {string} id @param {string} text */
export function setText(id, text) {
  setRich(id, text ? [text] : []);
}

/** Text, or a tag and its children, as pictures/notation.py gives. @typedef {string | any[]} Part */
/** @typedef {Part[]} Rich */

const LONGEST_FORMULA = 22; // In characters.
const BREAKS = ["=", "≈", "+", "and", "or"];

/** @param {Part} part @returns {number} */
function lengthOf(part) {
  if (typeof part === "string") return part.length;
  return part.slice(1).reduce((sum, child) => sum + lengthOf(child), 0);
}

/** @param {Part} part @returns {Node | string} */
export function typeset(part) {
  if (typeof part === "string") return part;
  const [tag, ...children] = part;
  if (tag === "a") return make("a", { href: children[0], rel: "noreferrer" }, children[1]);
  // A browser breaks no formula, so a long one is made several, which can go on several lines.
  const sign = children.findLastIndex((child) => child[0] === "mo" && BREAKS.includes(child[1]));
  if (tag === "math" && sign > 0 && lengthOf(part) > LONGEST_FORMULA) {
    const halves = [children.slice(0, sign), children.slice(sign)];
    const [first, second] = halves.map((half) => typeset(["math", ...half]));
    return make("span", {}, first, make("wbr"), second);
  }
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  element.append(...children.map(typeset));
  // Brackets that may stretch get wide margins, even where they need not.
  if (!element.querySelector("mfrac")) {
    for (const sign of element.querySelectorAll("mo")) {
      sign.setAttribute("stretchy", "false");
    }
  }
  return element;
}

/** What each element was last filled from. @type {WeakMap<Element, string>} */
const sources = new WeakMap();

/**
 * Gives it new children only if they are made from other data. Laying out again all that has not
 * changed would take longer than a slider may.
 * @param {Element} element @param {unknown} data @param {() => (Node | string)[]} children
 */
export function fill(element, data, children) {
  const source = JSON.stringify(data);
  if (sources.get(element) !== source) element.replaceChildren(...children());
  sources.set(element, source);
}

/** @param {Element} element @param {Rich} rich */
export function fillRich(element, rich) {
  fill(element, rich, () => rich.map(typeset));
}

/** @param {string} id @param {Rich} rich */
export function setRich(id, rich) {
  fillRich(byId(id, HTMLElement), rich);
}

/**
 * @param {string} tag @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    const isThemed = (name === "fill" || name === "stroke") && String(value).startsWith("#");
    if (isThemed) element.style[name] = `var(--for-${String(value).slice(1)}, ${value})`;
    else element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/** A small drawing on [-1, 1] x [-1, 1], with y upward. @param {Node[]} shapes */
export function icon(...shapes) {
  const upward = svg("g", { transform: "scale(1 -1)" }, ...shapes);
  const box = { class: "icon", viewBox: "-1.25 -1.25 2.5 2.5", "aria-hidden": "true" };
  return svg("svg", box, upward);
}

/**
 * Those that stay are left in place, since moving one would end a drag and lose the focus.
 * @param {Element} parent @param {Element[]} children
 */
export function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child)
      parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/** What Python put in the page. */
export function content() {
  return JSON.parse(byId("content", HTMLScriptElement).text);
}

/** @param {number} value */
export function short(value) {
  return String(Number(value.toFixed(3)));
}
