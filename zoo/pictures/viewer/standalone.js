// A .html file: one diagram or history, with no server.

import { showAbout } from "./about.js";
import { pushAddress, readAddress, replaceAddress } from "./address.js";
import { byId, content, setText } from "./dom.js";
import { showSymmetries } from "./symmetries.js";
import { Viewer } from "./viewer.js";

const { title, views, reverses, provenance } = content();
const remake = byId("remake", HTMLElement);
let symmetry = "identity";
const viewer = new Viewer(() => replaceAddress({ symmetry, ...viewer.place }));

function restore() {
  const { symmetry: wanted, ...place } = readAddress();
  symmetry = Object.hasOwn(views, wanted) ? wanted : "identity";
  const { scene, about, command } = views[symmetry];
  showAbout(about, (sections) => [...sections, remake]);
  setText("command", command ?? "");
  byId("no-command", HTMLElement).hidden = Boolean(command);
  showSymmetries(reverses, symmetry, (name) => {
    pushAddress({ symmetry: name, ...viewer.place, zoom: "" });
    restore();
  });
  viewer.place = place;
  viewer.show(scene);
}

setText("title", title);
setText("release", provenance.versions?.["bullet-zoo"] ?? "");
addEventListener("popstate", restore);
restore();
