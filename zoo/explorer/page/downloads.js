// Files, and the commands that make the same files.

/** @import { State } from "../../pictures/viewer/address.js" */
import { byId, make, setRich, setText } from "../../pictures/viewer/dom.js";
import { ask } from "./requests.js";

/**
 * @typedef {{ command?: string, refusal?: string }} Offer
 * @typedef {{ ending: string, label: string, whole: Offer, part: Offer }} Format
 * @typedef {{ formats: Format[], crop: string }} Offers `crop` stands for the part, in a command.
 */

const [format, onlyPart] = [byId("format", HTMLSelectElement), byId("part", HTMLInputElement)];
const [download, copy] = ["download", "copy"].map((id) => byId(id, HTMLButtonElement));
/** @type {Offers | null} */
let offers = null;
/** @type {State} */
let shown = {};
/** @type {number[] | null} */
let inView = null;

const crop = () => (onlyPart.checked && inView ? inView.join(",") : "");

function refresh() {
  const chosen = offers?.formats.find(({ ending }) => ending === format.value);
  const { command = "", refusal = "" } = (crop() ? chosen?.part : chosen?.whole) ?? {};
  onlyPart.disabled = !inView || format.value === "toml";
  download.disabled = copy.disabled = !command;
  setText("command", offers ? command.replace(offers.crop, crop()) : "");
  setText("taken", refusal);
}

/** None while the picture is old. @param {Offers | null} given @param {State} state */
export function showDownloads(given, state) {
  [offers, shown] = [given, state];
  const endings = given?.formats.map(({ ending }) => ending).join();
  if (given && endings !== [...format.options].map(({ value }) => value).join()) {
    const earlier = format.value;
    const options = given.formats.map(({ ending, label }) =>
      make("option", { value: ending }, label),
    );
    format.replaceChildren(...options);
    format.value = earlier;
    format.value ||= options[0].value;
  }
  refresh();
}

/** @param {number[] | null} part Null if the view is the whole picture's. */
export function showPart(part) {
  inView = part;
  refresh();
}

format.addEventListener("change", refresh);
onlyPart.addEventListener("change", refresh);

copy.addEventListener("click", async () => {
  const command = byId("command", HTMLElement);
  try {
    await navigator.clipboard.writeText(command.textContent ?? "");
    setText("taken", "Copied.");
  } catch {
    getSelection()?.selectAllChildren(command);
    setText("taken", "The command is selected, for you to copy.");
  }
});

download.addEventListener("click", async () => {
  setText("taken", "Writing…");
  const { name, blob, error } = await ask(`download/${format.value}`, { ...shown, crop: crop() });
  setRich("taken", error ?? [`Saved as ${name}.`]);
  if (error) return;
  const link = make("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
});
