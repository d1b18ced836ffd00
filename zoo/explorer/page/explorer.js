// The explorer has one state. It goes to the address and to the server, and all that the page shows
// comes from the server's reply to it.

/** @import { State } from "../../pictures/viewer/address.js" */
import {
  filled,
  pushAddress,
  readAddress,
  replaceAddress,
  settleAddress,
} from "../../pictures/viewer/address.js";
import { byId, setRich, setText } from "../../pictures/viewer/dom.js";
import { showSymmetries } from "../../pictures/viewer/symmetries.js";
import { Viewer } from "../../pictures/viewer/viewer.js";
import { showDownloads, showPart } from "./downloads.js";
import { offerExtra } from "./extra.js";
import { discardDrafts, fieldOf, showErrors, showForm } from "./form.js";
import { chosenInMenu, showMenu } from "./menu.js";
import { viewRequests } from "./requests.js";
import { showTheory } from "./theory.js";
import { isDragging } from "./widgets.js";

/** @type {State} */
let state = {};
/** That of the picture. It differs while the picture is old. @type {State} */
let good = {};
/** The latest step: the state that it started from, its field, and the gesture that makes it. */
let step = { from: state, id: "", gesture: /** @type {object | undefined} */ (undefined) };
/** Keys of the address that are at fault, and that no field could mend. @type {string[]} */
let strays = [];

const beside = byId("beside", HTMLInputElement);
const request = viewRequests(show);
const viewer = new Viewer(() => {
  replaceAddress({ ...state, ...viewer.place });
  showPart(viewer.part);
});

function send() {
  document.body.ariaBusy = "true";
  request(state);
}

/**
 * The keys that are set come last, which tells the server their order.
 * @param {State} from @param {State} keys
 */
function merged(from, keys) {
  const rest = Object.entries(from).filter(([key]) => !(key in keys) && !strays.includes(key));
  return filled({ ...Object.fromEntries(rest), ...keys });
}

/** @param {{ id: string, also?: State }} field @param {string} value @param {object} [gesture] */
function change({ id, also = {} }, value, gesture) {
  const goesOn = gesture && gesture === step.gesture;
  if (!goesOn) step = { from: merged(state, also), id, gesture };
  state = merged(step.from, { [id]: value });
  (goesOn ? replaceAddress : pushAddress)({ ...state, ...viewer.place });
  send();
}

/** Another picture, seen whole. @param {State} next */
function open(next) {
  viewer.place = { ...viewer.place, zoom: "", now: "" };
  pushAddress({ ...next, ...viewer.place });
  restore();
}

function restore() {
  const address = readAddress();
  viewer.place = address;
  state = Object.fromEntries(Object.entries(address).filter(([key]) => !(key in viewer.place)));
  [step, strays] = [{ from: state, id: "", gesture: undefined }, []];
  discardDrafts();
  send();
}

/** @param {any} reply @param {boolean} isLatest */
function show(reply, isLatest) {
  if (reply.view) showAround(reply.view, reply.state);
  if (isLatest) showControls(reply);
  if (!reply.view) return;
  viewer.show(reply.view.scene, reply.view.beside?.scene);
  showPart(viewer.part);
}

/** Only the latest reply may change them, or they would go back during a drag. @param {any} reply */
function showControls(reply) {
  if (reply.state) {
    state = reply.state;
    replaceAddress({ ...state, ...viewer.place });
  }
  if (!isDragging()) settleAddress();
  if (reply.form) {
    showForm(reply.form.fields, change);
    showMenu(state, reply.form.entry);
  }
  beside.checked = state.beside === "yes";
  showProblem(reply);
  showDownloads(reply.view?.downloads ?? null, good);
  offerExtra(reply.view && !good.symmetry ? fieldOf("extra") : undefined, viewer, change);
  const isPlane = fieldOf("size") && fieldOf("view")?.value === "plane";
  byId("widen", HTMLElement).hidden = !isPlane;
  document.body.ariaBusy = "false";
}

/** All that goes with a picture. @param {any} view @param {State} ofView */
function showAround(view, ofView) {
  good = ofView;
  document.title = `${view.title} · bullet-zoo`;
  showTheory(view, good);
  const symmetry = good.symmetry ?? "identity";
  showSymmetries(view.reverses, symmetry, (name) => change({ id: "symmetry" }, name));
  byId("widen", HTMLElement).onclick = () => widen(!view.reverses[symmetry].matrix[0]);
  byId("theorem", HTMLElement).hidden = !view.reverse;
  byId("open-reverse", HTMLElement).onclick = () => open(view.reverse);
  setRich("second-caption", [...(view.beside?.title ?? []), ", sampled afresh"]);
}

/** An error stands beside its field, and else over the picture. @param {any} reply */
function showProblem({ error, errors, form, instead = "" }) {
  // A refusal of the whole picture is for the field that was changed last.
  const homeless = showErrors(errors ?? (error && form ? { [step.id]: error } : {}));
  strays = errors ? homeless : [];
  const isBesideItsField = form && !homeless.length && !byId("controls", HTMLElement).hidden;
  document.body.classList.toggle("old", Boolean(error && viewer.main.scene));
  byId("problem", HTMLElement).hidden = !error;
  setText("age", viewer.main.scene ? "This is the last good picture." : "There is no picture yet.");
  setRich("error", error && !isBesideItsField ? (errors?.[homeless[0]] ?? error) : []);
  setText("instead", instead);
  byId("retry", HTMLElement).hidden = Boolean(form);
}

/**
 * The window keeps its height, and takes the shape of the room that the picture has.
 * @param {boolean} isSwapped Whether the picture's width is the sample's height.
 */
function widen(isSwapped) {
  const { room, scene } = viewer.main;
  const [, , low, high] = scene?.coordinates?.bounds ?? [0, 1, 0, 1];
  const width = ((high - low) * (room.x1 - room.x0)) / (room.y1 - room.y0);
  const sides = [+width.toPrecision(3), high - low];
  change({ id: "size" }, (isSwapped ? sides.reverse() : sides).join("x"));
}

beside.onchange = () => change({ id: "beside" }, beside.checked ? "yes" : "");
byId("model", HTMLElement).onchange = () => open(chosenInMenu(good));
byId("retry", HTMLElement).onclick = send;
addEventListener("pointerup", settleAddress);
addEventListener("popstate", restore);
restore();
