// Joins the parts. Whatever changes, `refresh` shows everything as it now is.
import { camera, zoom } from "./camera.js";
import { byId, icon } from "./dom.js";
import { editPanel } from "./edit.js";
import { listen } from "./gestures.js";
import { jobsPanel } from "./jobs.js";
import { drivePanel } from "./joystick.js";
import { connect, layers, link, offers } from "./link.js";
import { redraw } from "./map.js";
import { LEVELS, health, morePanel } from "./more.js";
import { close, open, refreshSheet, sheet } from "./sheet.js";
import { openSpot } from "./spot.js";
import { showStatus } from "./status.js";

const TABS = {
  jobs: { panel: jobsPanel, works: () => layers.site },
  drive: { panel: drivePanel, works: () => offers("drive") },
  edit: { panel: editPanel, works: () => layers.site || ["fences", "pose", "download"].some(offers) },
  more: { panel: morePanel, works: () => true },
};

function refresh() {
  showStatus();
  for (const [id, { works }] of Object.entries(TABS)) {
    byId(id).hidden = !works();
    if (!works() && sheet.panel?.tab === id) close();
  }
  const worst = Math.min(Math.max(0, ...health().map(([, level]) => level)), LEVELS.length - 1);
  if (worst) byId("more").dataset.tone = LEVELS[worst][0];
  else delete byId("more").dataset.tone;
  refreshSheet();
  redraw();
}

for (const holder of document.querySelectorAll("[data-icon]")) holder.prepend(icon(holder.dataset.icon));
for (const [id, { panel }] of Object.entries(TABS))
  byId(id).onclick = () => (sheet.panel?.tab === id ? close() : open(panel()));
byId("zoom-in").onclick = () => zoom(1.5);
byId("zoom-out").onclick = () => zoom(1 / 1.5);
byId("fit").onclick = () => (camera.fitted = true);
byId("zoom").onclick = redraw;
listen(byId("map"), (point) => (sheet.panel?.tap ?? openSpot)(point), refresh);
sheet.onchange = window.onresize = refresh;
link.onchange = () => {
  sheet.panel?.onlink?.();
  refresh();
};
connect();
