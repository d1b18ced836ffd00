// The eight symmetries, as buttons.

import { byId, make, setText } from "./dom.js";

/** @typedef {Record<string, { law: string | null, text: string }> | null} Reverses */

/** @param {Reverses} reverses @param {string} current @param {(name: string) => void} choose */
export function showSymmetries(reverses, current, choose) {
  byId("symmetries", HTMLElement).hidden = !reverses;
  const row = byId("turns", HTMLElement);
  Object.entries(reverses ?? {}).forEach(([name, { law }], index) => {
    // Buttons are kept, so that the focus stays on them.
    const button =
      row.querySelectorAll("button")[index] ?? row.appendChild(make("button", { type: "button" }));
    button.replaceChildren(make("b", {}, name), make("small", {}, law ?? "no reverse"));
    button.ariaPressed = String(name === current);
    button.value = name;
    button.onclick = () => choose(name);
  });
  setText("reverse", reverses ? `${current} gives ${reverses[current].text}.` : "");
}
