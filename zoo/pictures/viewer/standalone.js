// A .html file: one diagram or history, with no server.

import { pushAddress, readAddress, replaceAddress } from "./address.js";
import { content, setText } from "./dom.js";
import { showSymmetries } from "./symmetries.js";
import { Viewer } from "./viewer.js";

const { title, scenes, reverses } = content();
let symmetry = "identity";
const viewer = new Viewer(() => replaceAddress({ symmetry, ...viewer.place }));

function restore() {
  const { zoom = "", now = "", symmetry: wanted } = readAddress();
  symmetry = Object.hasOwn(scenes, wanted) ? wanted : "identity";
  viewer.show(scenes[symmetry]);
  viewer.place = { zoom, now };
  showSymmetries(reverses, symmetry, (name) => {
    pushAddress({ symmetry: name, now: viewer.place.now });
    restore();
  });
}

setText("title", title);
addEventListener("popstate", restore);
restore();
