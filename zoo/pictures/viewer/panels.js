// The panels beside the picture can make way for it, and the page can fill the screen.

import { byId } from "./dom.js";

export class Panels {
  /** Each has the id of its panel as its value. */
  buttons = [...document.querySelectorAll("button")].filter(({ name }) => name === "panel");

  /** @param {() => void} onChange */
  constructor(onChange) {
    for (const button of this.buttons) {
      button.addEventListener("click", () => {
        this.set(button, button.ariaPressed !== "true");
        onChange();
      });
    }
    const full = byId("full", HTMLButtonElement);
    full.hidden = !document.fullscreenEnabled;
    full.addEventListener("click", () => {
      if (document.fullscreenElement) document.exitFullscreen();
      else document.documentElement.requestFullscreen();
    });
    document.addEventListener("fullscreenchange", () => {
      full.ariaPressed = String(Boolean(document.fullscreenElement));
      for (const button of this.buttons) this.set(button, !document.fullscreenElement);
      onChange();
    });
  }

  /** @param {HTMLButtonElement} button @param {boolean} isShown */
  set(button, isShown) {
    button.ariaPressed = String(isShown);
    byId(button.value, HTMLElement).hidden = !isShown;
  }

  /** Their ids, between commas. */
  get hidden() {
    const released = this.buttons.filter(({ ariaPressed }) => ariaPressed === "false");
    return released.map(({ value }) => value).join();
  }

  set hidden(ids) {
    for (const button of this.buttons) this.set(button, !ids.split(",").includes(button.value));
  }
}
