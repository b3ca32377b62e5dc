// The one panel that is open above the bar. A panel has a title and content, and may have:
//   tab        the id of the button that opens it
//   tap(point) which takes a tap on the map
//   sketch()   what it has drawn on the map: { corners, closed, pose, chosen }
//   handles()  the points that can be dragged, each { at, move(point) }
//   onlink()   called at each heartbeat, and when they cease
//   onclose()
import { byId } from "./dom.js";

export const sheet = { panel: null, onchange: () => {} };

export function open(panel) {
  const before = sheet.panel;
  before?.onclose?.();
  sheet.panel = panel;
  byId("sheet").hidden = !panel;
  byId("title").textContent = panel?.title ?? "";
  byId("panel").replaceChildren(...(panel?.content.flat().filter(Boolean) ?? []));
  byId("panel").scrollTop = 0;
  for (const tab of document.querySelectorAll(".tab")) tab.ariaExpanded = tab.id === panel?.tab;
  if (!byId("map").matches(":focus-visible")) (panel ? byId("title") : byId(before?.tab))?.focus();
  sheet.onchange();
}

// Given a panel, it closes only that one: an answer may come when another is open.
export function close(panel = sheet.panel) {
  if (panel && panel === sheet.panel) open(null);
}

export function refreshSheet() {
  for (const part of byId("panel").querySelectorAll(".bound")) part.refresh();
}

byId("close").onclick = () => close();
addEventListener("keydown", (event) => event.key === "Escape" && close());
