// The page's connection, panel and pointer. Names from the graph are only ever set as text.
import { STYLES, drawLayer, extent } from "./draw.js";

const byId = (id) => document.getElementById(id);
const canvas = byId("scene");
const layers = {};
const hidden = new Set();
const view = { x: 0, y: 0, pixel: 0.01, fitted: true }; // the centre and a pixel, in metres
const TRAIL_POINTS = 3000;
const DRAG_PIXELS = 8;
let socket, pressed, wallStart, redrawUntil = 0;

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function send(command) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(command));
}

function connect() {
  socket = new WebSocket(`ws://${location.host}/live${location.search}`);
  const show = (connected, text) => {
    byId("stop").disabled = !connected;
    byId("notice").textContent = text;
  };
  socket.onopen = () => show(true, "Connected");
  socket.onclose = () => {
    show(false, "Not connected: the picture is old, and clicks do nothing");
    setTimeout(connect, 1000);
  };
  socket.onmessage = (event) => receive(...JSON.parse(event.data));
}

function receive(name, content) {
  if (name === "notice") byId("notice").textContent = content[1];
  else if (name === "health") showHealth(content);
  else layers[name] = name === "robot" || name === "world" ? { data: content } : content;
  if (name === "fences") showFences(content.data);
  if (name === "robot") {
    const trail = [...(layers.trail?.data[0] ?? []), content].slice(-TRAIL_POINTS);
    layers.trail = { data: [trail] };
  }
  if (name in STYLES && !byId(`layer-${name}`)) addSwitch(name);
  redraw();
}

function showHealth(nodes) {
  const rows = nodes.map(([name, level, text]) => {
    const row = element("li", ` ${text}`, { className: `level-${level}` });
    row.prepend(element("b", name));
    return row;
  });
  byId("health").replaceChildren(...rows);
}

function showFences(fences) {
  const rows = fences.map(({ kind, name }) => {
    const row = element("li", name);
    row.append(element("button", "Remove", { onclick: () => send({ action: "remove", kind, name }) }));
    return row;
  });
  byId("fences").replaceChildren(...rows);
}

function addSwitch(name) {
  const onchange = (event) => {
    hidden[event.target.checked ? "delete" : "add"](name);
    redraw();
  };
  const box = element("input", "", { type: "checkbox", checked: true, id: `layer-${name}`, onchange });
  box.style.accentColor = STYLES[name][1];
  const label = element("label", name);
  label.prepend(box);
  byId("layers").append(label);
}

function fit() {
  const points = extent(layers);
  if (!points.length) return;
  const span = (axis) => points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]);
  const [[left, right], [bottom, top]] = [span(0), span(1)];
  const pixel = 1.08 * Math.max((right - left) / canvas.clientWidth, (top - bottom) / canvas.clientHeight);
  Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2, pixel });
}

// Keeps drawing a little longer than the change, for a map's image to finish loading.
function redraw() {
  if (performance.now() >= redrawUntil) requestAnimationFrame(draw);
  redrawUntil = performance.now() + 300;
}

function draw() {
  const again = performance.now() < redrawUntil;
  if (again) setTimeout(draw, 60);
  if (view.fitted) fit();
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  const scale = devicePixelRatio / view.pixel;
  context.font = "12px sans-serif";
  context.setTransform(scale, 0, 0, -scale, canvas.width / 2 - view.x * scale, canvas.height / 2 + view.y * scale);
  for (const name of Object.keys(STYLES)) {
    if (layers[name] && !hidden.has(name)) drawLayer(context, name, layers[name], view.pixel);
  }
}

const tool = () => document.querySelector("[name=tool]:checked").value;
const place = (event) => [
  view.x + (event.offsetX - canvas.clientWidth / 2) * view.pixel,
  view.y - (event.offsetY - canvas.clientHeight / 2) * view.pixel,
];

function finishWall(end) {
  const input = byId("wall-name");
  send({ action: "add", kind: "walls", name: input.value, points: [wallStart, end] });
  input.value = input.value.replace(/\d*$/, (number) => Number(number || 1) + 1);
  wallStart = undefined;
}

canvas.onpointerdown = (event) => {
  canvas.setPointerCapture(event.pointerId);
  pressed = { at: place(event), pans: tool() === "look" || event.button !== 0 };
};

canvas.onpointermove = (event) => {
  const [x, y] = place(event);
  if (pressed?.pans) Object.assign(view, { x: view.x + pressed.at[0] - x, y: view.y + pressed.at[1] - y, fitted: false });
  const from = wallStart ?? (pressed && !pressed.pans && pressed.at);
  layers.sketch = from && { data: [[from, [x, y]]] };
  redraw();
};

canvas.onpointerup = (event) => {
  const press = pressed;
  pressed = layers.sketch = undefined;
  if (!press || press.pans) return;
  const [[x, y], end] = [press.at, place(event)];
  const dragged = Math.hypot(end[0] - x, end[1] - y) > DRAG_PIXELS * view.pixel;
  if (tool() !== "wall") send({ action: tool(), x, y, ...(dragged && { yaw: Math.atan2(end[1] - y, end[0] - x) }) });
  else if (wallStart) finishWall(end);
  else {
    wallStart = press.at;
    if (dragged) finishWall(end);
  }
};

canvas.onwheel = (event) => {
  event.preventDefault();
  const [x, y] = place(event);
  const zoom = Math.exp(event.deltaY / 600);
  Object.assign(view, { x: x + (view.x - x) * zoom, y: y + (view.y - y) * zoom, pixel: view.pixel * zoom, fitted: false });
  redraw();
};

canvas.oncontextmenu = (event) => event.preventDefault();
document.onchange = () => (wallStart = undefined);
window.onresize = redraw;
byId("stop").onclick = () => send({ action: "stop" });
byId("fit").onclick = () => {
  view.fitted = true;
  redraw();
};
connect();
