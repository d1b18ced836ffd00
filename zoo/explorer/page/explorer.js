// The explorer: a state goes to the server, and its reply to the page.

/** @import { State } from "../../pictures/viewer/address.js" */
import { pushAddress, query, readAddress, replaceAddress } from "../../pictures/viewer/address.js";
import { byId, content, make, setText } from "../../pictures/viewer/dom.js";
import { showSymmetries } from "../../pictures/viewer/symmetries.js";
import { Viewer } from "../../pictures/viewer/viewer.js";
import { showControls } from "./controls.js";
import { showDownloads } from "./downloads.js";
import { viewRequests } from "./requests.js";
import { showTheory } from "./theory.js";

/**
 * @type {{ file: string | null, kinds: string[],
 *   catalogue: Record<string, { name: string, summary: string }[]> }}
 */
const { file, kinds, catalogue } = content();
const entries = Object.values(catalogue).flat();
const menu = byId("model", HTMLSelectElement);
const OWN = "(own)";

/** @type {State} */
let state = {};
/** The last state that was sent. */
let asked = "?";
const viewer = new Viewer(() => replaceAddress({ ...state, ...viewer.place }));
const request = viewRequests(show);

function refresh() {
  if (query(state) === asked) return;
  asked = query(state);
  document.body.ariaBusy = "true";
  request(state);
}

/** @type {import("./controls.js").Change} */
function change(changes, settled) {
  state = { ...state, ...changes };
  if (settled) pushAddress({ ...state, ...viewer.place });
  refresh();
}

function restore() {
  const { zoom = "", now = "", ...rest } = readAddress();
  state = rest;
  viewer.place = { zoom, now };
  refresh();
}

/** @param {any} reply @param {boolean} isLatest */
function show(reply, isLatest) {
  byId("problem", HTMLElement).hidden = !reply.error;
  setText("error", `${reply.error ?? ""}${reply.instead ? " Run this instead:" : ""}`);
  setText("instead", reply.instead ?? "");
  viewer.show(reply.scene);
  showTheory(reply);
  showSymmetries(reply.reverses, reply.fields?.symmetry, (symmetry) => change({ symmetry }, true));
  if (!isLatest) return;
  showDownloads(reply.error ? undefined : reply.commands, state);
  if (reply.fields) {
    showControls(reply.fields, kinds, change);
    menu.value = file && !state.model ? "" : (reply.fields.entry ?? OWN);
    setText("summary", entries.find(({ name }) => name === menu.value)?.summary ?? reply.title);
    document.title = `${reply.title} · bullet-zoo`;
  }
  document.body.ariaBusy = "false";
}

menu.append(
  ...(file ? [make("option", { value: "" }, file)] : []),
  ...Object.entries(catalogue).map(([label, listed]) =>
    make("optgroup", { label }, ...listed.map(({ name }) => make("option", { value: name }, name))),
  ),
  make("option", { value: OWN, disabled: true }, "your own"),
);
menu.value = OWN;
menu.addEventListener("change", () => {
  const {
    size = "",
    seed = "",
    view = "",
    colour,
  } = menu.value ? state : /** @type {State} */ ({});
  // Loops and faces are not defined for every model.
  state = { model: menu.value, size, seed, view, colour: colour === "direction" ? colour : "" };
  viewer.place = { zoom: "", now: "" };
  change({}, true);
});
addEventListener("popstate", restore);
restore();
