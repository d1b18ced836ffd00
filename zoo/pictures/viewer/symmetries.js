// The symmetries, as buttons. Each shows what it does to the letter F, and the law that it gives.

import { arrange, byId, fill, icon, make, svg } from "./dom.js";

/** @typedef {Record<string, { law: string | null, matrix: number[] }>} Reverses */

const LETTER = "M-0.5 -1V1H0.7M-0.5 0.1H0.35";
/** They are kept, so that the focus stays on them. @type {Map<string, HTMLButtonElement>} */
const buttons = new Map();

/** @param {Reverses | null} reverses @param {string} current @param {(name: string) => void} choose */
export function showSymmetries(reverses, current, choose) {
  const row = Object.entries(reverses ?? {}).map(([name, { law, matrix }]) => {
    const button = buttons.get(name) ?? make("button", { type: "button", value: name });
    buttons.set(name, button);
    const letter = svg("path", { d: LETTER, transform: `matrix(${matrix.join(" ")} 0 0)` });
    const words = make("span", { className: law ? "law" : "law none" }, law ?? "none known");
    fill(button, [law, matrix], () => [icon(letter), make("small", {}, name), " ", words]);
    button.ariaPressed = String(name === current);
    button.onclick = () => choose(name);
    return button;
  });
  byId("symmetries", HTMLElement).hidden = !reverses;
  arrange(byId("symmetries", HTMLElement), row);
}
