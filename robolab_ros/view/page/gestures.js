// Fingers, the mouse and the keyboard on the map. Only one finger that has not moved makes a tap.
import { camera, centre, pan, toMap, toScreen, zoom } from "./camera.js";
import { distance, middle } from "./geometry.js";
import { sheet } from "./sheet.js";

const TAP_SLACK = 8; // pixels
export const REACH = 22; // pixels round a point, for a thumb
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Left to the browser, a tap would also click the button that it has just put under the finger. And a swipe would
// become a fling, which swallows the next tap, even one on Stop.
export function claimTouches(target) {
  target.addEventListener("touchstart", (event) => event.preventDefault());
  target.oncontextmenu = (event) => event.preventDefault();
}

export function listen(canvas, ontap, onchange) {
  const pointers = new Map(); // where each is on the screen
  let press; // of a lone pointer: { start, handle, moved }
  const place = (onScreen) => toMap(onScreen).map((metres) => Number(metres.toFixed(3)));
  const position = (event) => [event.clientX, event.clientY];

  canvas.onpointerdown = (event) => {
    const start = position(event);
    const gap = ({ at }) => distance(toScreen(at), start);
    const [handle] = (sheet.panel?.handles?.() ?? [])
      .filter((each) => gap(each) < REACH)
      .sort((a, b) => gap(a) - gap(b));
    document.querySelector("input:focus")?.blur(); // which puts a phone's keyboard away
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, start);
    press = pointers.size === 1 && event.button === 0 ? { start, handle, moved: false } : undefined;
  };

  canvas.onpointermove = (event) => {
    const [before, now] = [pointers.get(event.pointerId), position(event)];
    if (!before || (press && !(press.moved ||= distance(press.start, now) > TAP_SLACK))) return;
    const other = [...pointers.values()].find((each) => each !== before);
    pointers.set(event.pointerId, now);
    if (press?.handle) press.handle.move(place(now));
    else if (!other) pan(now[0] - before[0], now[1] - before[1]);
    else {
      pan((now[0] - before[0]) / 2, (now[1] - before[1]) / 2);
      zoom(distance(now, other) / Math.max(distance(before, other), 1), middle(now, other));
    }
    onchange();
  };

  canvas.onpointerup = canvas.onpointercancel = (event) => {
    pointers.delete(event.pointerId);
    if (press && !press.moved && event.type === "pointerup" && camera.scale) ontap(place(press.start));
    press = undefined;
    onchange();
  };

  claimTouches(canvas);
  canvas.onfocus = canvas.onblur = onchange;

  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 600)), position(event)); // a touchpad's pinch has ctrlKey
    onchange();
  };

  canvas.onkeydown = ({ key }) => {
    if (key in ARROWS) pan(...ARROWS[key].map((step) => -REACH * step));
    else if (["+", "=", "-"].includes(key)) zoom(key === "-" ? 0.8 : 1.25);
    else if (key === "Enter") ontap(place(centre()));
    onchange();
  };
}
