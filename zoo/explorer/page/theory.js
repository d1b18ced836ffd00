// The panel beside the picture: the theory, and among it what is measured.

/** @import { State } from "../../pictures/viewer/address.js" */
/** @import { Chance } from "./counts.js" */
import { showAbout } from "../../pictures/viewer/about.js";
import { byId, make, typeset } from "../../pictures/viewer/dom.js";
import { counts, showCounts } from "./counts.js";
import { densities, showCurves } from "./curves.js";
import { ask } from "./requests.js";

// Other samples are made only once the controls have come to rest.
const REST = 300;
/** @type {any} */
let shown = null;
let timer = 0;

/** @param {any} view @param {Chance | null} chance */
function showMeasured(view, chance) {
  showCounts(view.counts, view.beside?.counts, chance);
  if (view.curves) showCurves(view.curves, chance?.bands);
}

/** @param {any} view @param {State} state */
export function showTheory(view, state) {
  shown = view;
  counts.hidden = densities.hidden = false;
  showAbout(view.about, (sections) => {
    const [citations, verdict] = ["about-cite", "about-reverse"].map((id) =>
      sections.filter((section) => section.id === id),
    );
    const rest = sections.filter((section) => ![...citations, ...verdict].includes(section));
    const [first, last] = view.beside ? [[counts], []] : [[], [counts]];
    const curves = view.curves ? [densities] : [];
    return [...verdict, ...first, ...curves, ...rest, ...last, ...citations];
  });
  const notes = /** @type {any[][]} */ (view.notes).map((note) =>
    make("p", {}, "Note: ", ...note.map(typeset), "."),
  );
  byId("notes", HTMLElement).replaceChildren(...notes);
  showMeasured(view, null);
  clearTimeout(timer);
  const measure = async () => {
    const chance = await ask("chance", state);
    if (shown !== view) return;
    if (chance.replaced) timer = setTimeout(measure, REST);
    else showMeasured(view, chance);
  };
  timer = setTimeout(measure, REST);
}
