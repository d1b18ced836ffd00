// Play: the share of the whole time that has passed, and its controls.

/** @import { State } from "./address.js" */
/** @import { Scene } from "./scene.js" */
import { byId, setText, short } from "./dom.js";
import { timeOf } from "./scene.js";

const SWEEP_IN_MILLISECONDS = 12000;

export class Player {
  button = byId("play", HTMLButtonElement);
  slider = byId("now", HTMLInputElement);
  speed = byId("speed", HTMLSelectElement);
  repeat = byId("repeat", HTMLInputElement);
  /** @type {Scene | null} */
  scene = null;
  share = 1;
  frame = 0;

  /** @param {() => void} redraw @param {() => void} onChange */
  constructor(redraw, onChange) {
    this.redraw = redraw;
    this.onChange = onChange;
    this.button.addEventListener("click", () => this.toggle());
    this.slider.addEventListener("input", () => {
      this.pause();
      this.seek(this.slider.valueAsNumber);
      onChange();
    });
    for (const control of [this.speed, this.repeat]) control.addEventListener("change", onChange);
  }

  /** @param {Scene | null} scene */
  show(scene) {
    this.scene = scene?.coordinates ? scene : null;
    this.button.disabled = this.slider.disabled = !this.scene;
    if (!this.scene) this.pause();
    this.seek(this.share);
  }

  /** @returns {State} */
  get place() {
    return {
      now: this.share < 1 ? short(this.share) : "",
      speed: this.speed.value === "1" ? "" : this.speed.value,
      repeat: this.repeat.checked ? "yes" : "",
    };
  }

  set place({ now, speed, repeat }) {
    this.pause();
    this.speed.value = speed;
    this.speed.value ||= "1";
    this.repeat.checked = repeat === "yes";
    this.seek(now && Number(now) >= 0 ? Number(now) : 1);
  }

  /** @param {number} share */
  seek(share) {
    this.share = Math.min(share, 1);
    const [time, end] = [this.share, 1].map((part) => (this.scene ? timeOf(this.scene, part) : 1));
    const digits = Math.min(Math.max(2 - Math.floor(Math.log10(end) + 1e-6), 1), 20);
    this.slider.value = String(this.share);
    this.slider.ariaValueText = `time ${time.toFixed(digits)}`;
    setText("clock", this.scene ? time.toFixed(digits) : "");
    this.redraw();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    this.button.textContent = "Play";
  }

  toggle() {
    if (this.frame || !this.scene) {
      this.pause();
      this.onChange();
      return;
    }
    let before = performance.now();
    const step = () => {
      const now = performance.now();
      const share =
        this.share + ((now - before) * Number(this.speed.value)) / SWEEP_IN_MILLISECONDS;
      before = now;
      this.frame = requestAnimationFrame(step);
      this.seek(this.repeat.checked ? share % 1 : share);
      if (this.share === 1) this.toggle();
    };
    this.share %= 1;
    this.button.textContent = "Pause";
    step();
  }
}
