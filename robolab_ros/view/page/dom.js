// Builds elements. Names from users and from the graph only ever become text nodes.
import { ICONS } from "./icons.js";

export const byId = (id) => document.getElementById(id);
export const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1);

// `kind` is a tag and its classes, such as "button.primary". Children that are falsy are left out.
export function element(kind, properties = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const made = Object.assign(document.createElement(tag), properties);
  made.classList.add(...classes);
  made.append(...children.flat().filter(Boolean));
  return made;
}

export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

export function button(label, picture, onclick, { kind = "", ...properties } = {}) {
  return element(
    kind ? `button.${kind}` : "button",
    { onclick, ...properties },
    picture && icon(picture),
    label,
  );
}

export const group = (kind, ...children) => element(`div.${kind}`, {}, ...children);
export const note = (words) => element("p", {}, words);
export const heading = (words) => element("h3", {}, words);

// Setting the same text again would make a screen reader repeat it.
export function setText(target, words) {
  if (target.textContent !== words) target.textContent = words;
}

// A part of a panel that is built again whenever what `source` gives has changed. The focus keeps its place.
export function bound(source, build) {
  const holder = element("div.bound");
  const controls = () => [...holder.querySelectorAll("button, input")];
  let shown = null;
  holder.refresh = () => {
    const value = source();
    if (JSON.stringify(value) === shown) return;
    shown = JSON.stringify(value);
    const focused = controls().indexOf(document.activeElement);
    holder.replaceChildren(...[build(value)].flat().filter(Boolean));
    controls()[focused]?.focus();
  };
  holder.refresh();
  return holder;
}
