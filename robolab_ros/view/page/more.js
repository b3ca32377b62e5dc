// The More tab: each node's health, and the layers.
import { bound, element, heading, note } from "./dom.js";
import { LAYERS, contentOf, isShown, setShown } from "./layers.js";
import { layers, link } from "./link.js";
import { redraw } from "./map.js";
import { themed } from "./shapes.js";

// By the level in diagnostics.
export const LEVELS = [
  ["done", "well"],
  ["waiting", "warning"],
  ["failed", "error"],
  ["failed", "silent"],
];
export const health = () => (link.state === "live" ? layers.health : []);

export function morePanel() {
  const troubled = () => health().filter(([, level]) => level);
  const well = () => health().filter(([, level]) => !level);
  const present = () => Object.keys(LAYERS).filter(contentOf).reverse();
  return {
    tab: "more",
    title: "Layers and health",
    content: [
      bound(troubled, (nodes) => nodes.length > 0 && [heading("Needs attention"), list(nodes.map(node))]),
      heading("Layers"),
      bound(present, (names) => list(names.map(layerSwitch))),
      heading("Nodes that are well"),
      bound(well, (nodes) => (nodes.length ? list(nodes.map(node)) : note("None is heard"))),
    ],
  };
}

const list = (rows) => element("ul.list", {}, rows);
const words = (title, detail) =>
  element("span.words", {}, element("b", {}, title), detail && element("small", {}, detail));

function node([name, level, message]) {
  const [tone, meaning] = LEVELS[level] ?? LEVELS[2];
  const lamp = element("span.lamp", { role: "img", ariaLabel: meaning });
  lamp.dataset.tone = tone;
  return element("li", {}, lamp, words(name, message));
}

function layerSwitch(name) {
  const box = element("input", { type: "checkbox", checked: isShown(name), name });
  box.onchange = () => {
    setShown(name, box.checked);
    redraw();
  };
  const swatch = element("span.lamp");
  swatch.style.background = themed(LAYERS[name].colour);
  return element("li", {}, element("label", {}, swatch, words(LAYERS[name].title), box));
}
