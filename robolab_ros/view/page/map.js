// Draws the map: the layers, the names, and what the open panel is working on.
import { camera, centre, fit, toMap } from "./camera.js";
import { byId } from "./dom.js";
import { bounds, from, middle, rectangle, transformed } from "./geometry.js";
import { forgetGrid, grids, knownPart } from "./grids.js";
import { LAYERS, contentOf, isShown } from "./layers.js";
import { layers } from "./link.js";
import { areas, badge, circles, label, lines, themed } from "./shapes.js";
import { sheet } from "./sheet.js";

const MOST_LABELS = 100;
const canvas = byId("map");
let due = false;

export function redraw() {
  if (!due) requestAnimationFrame(draw);
  due = true;
}
grids.onload = redraw;

function draw() {
  due = false;
  const points = extent();
  const follows = camera.fitted && !sheet.panel?.handles?.().length; // never while a finger may aim at a corner
  if ((follows || !camera.scale) && points.length && fit(points)) redraw();
  byId("fit").hidden = camera.fitted;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
    Math.round(size * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.transform(camera.scale, 0, 0, -camera.scale, camera.left, camera.top);
  Object.assign(context, {
    lineCap: "round",
    lineJoin: "round",
    font: `500 12px ${getComputedStyle(canvas).fontFamily}`,
  });
  for (const name in LAYERS) {
    if (name === "robot") inColour(context, "--ink", () => names(context)); // no name hides the robot
    drawLayer(context, name);
  }
  inColour(context, "--accent", () => sketch(context, sheet.panel?.sketch?.() ?? {}));
  if (canvas.matches(":focus-visible")) inColour(context, "--accent", () => crosshair(context));
}

function drawLayer(context, name) {
  const content = contentOf(name);
  if (!content) forgetGrid(name);
  if (!content || !isShown(name)) return;
  inColour(context, LAYERS[name].colour, () => {
    if (content.matrix) context.transform(...content.matrix);
    LAYERS[name].draw(context, content.data);
  });
}

function inColour(context, colour, paint) {
  context.save();
  context.strokeStyle = context.fillStyle = themed(colour);
  paint();
  context.restore();
}

// The upper layers have first choice of where their names go.
function names(context) {
  const named = Object.keys(LAYERS)
    .filter((name) => LAYERS[name].kinds && isShown(name))
    .reverse()
    .flatMap((name) => contentOf(name)?.data.slice(0, MOST_LABELS) ?? []);
  const lower = (a, b) => (a[1] < b[1] ? a : b);
  const taken = named
    .filter(({ pose }) => pose)
    .map(({ pose }) => ({ x: pose[0] * camera.scale, y: -pose[1] * camera.scale, half: 11 }));
  for (const { kind, name, pose, corners } of named) {
    if (pose) label(context, pose, name, 21, taken);
    else if (kind === "walls" || kind === "allowed") label(context, corners.reduce(lower), name, 12, taken);
    else label(context, middle(...bounds(corners)), name, 0, taken);
  }
}

function sketch(context, { corners, closed, pose, chosen = [] }) {
  areas(context, chosen, 0.18, 2.5);
  if (corners && closed) areas(context, [corners], 0.18, 2.5);
  else if (corners) lines(context, [corners], 4);
  const handles = (sheet.panel?.handles?.() ?? []).map(({ at }) => at);
  if (pose && handles.length) lines(context, [[pose, handles.at(-1)]], 2, pose.length > 2 ? [] : [2, 5]);
  context.save();
  context.fillStyle = themed("--card");
  circles(
    context,
    handles.map(([x, y]) => [x, y, 8 / camera.scale]),
    1,
    2.5,
  );
  context.restore();
  if (pose) badge(context, pose, 11, "pose");
}

function crosshair(context) {
  const [[x, y], arm] = [toMap(centre()), 14 / camera.scale];
  lines(context, [
    [
      [x - arm, y],
      [x + arm, y],
    ],
    [
      [x, y - arm],
      [x, y + arm],
    ],
  ]);
}

// Points that a view of everything must hold.
function extent() {
  const { map, world, robot } = layers;
  const points = map ? knownPart("map").map((point) => transformed(map.matrix, point)) : [];
  const truth =
    world && isShown("world")
      ? [...knownPart("world"), ...world.data.lines.flat(), ...world.data.circles]
      : [];
  if (!robot) return points.concat(truth);
  const { pose, radius } = robot.data;
  const room = radius * (points.length || truth.length ? 2 : 25);
  return points.concat(
    truth,
    rectangle([-room, -room], [room, room]).map((corner) => from([pose[0], pose[1], 0], corner)),
  );
}
