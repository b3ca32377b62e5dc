// The layers, from the bottom up: what each is called, its colour, and how it is drawn.
import { camera } from "./camera.js";
import { from } from "./geometry.js";
import { drawGrid } from "./grids.js";
import { items } from "./items.js";
import { layers } from "./link.js";
import { areas, badge, circles, dots, lines, themed } from "./shapes.js";

const ROOM_COLOURS = ["#3b9cf0", "#f2b23a", "#f078b0", "#a583f0", "#f08a5a", "#8a9bb5"]; // no green, which is covered floor
const SMALLEST_ROBOT = 9; // pixels of radius
const cornersOf = (things, kind) => things.filter((each) => each.kind === kind).map(({ corners }) => corners);

// A layer with `kinds` draws those items. Any other draws what the server has sent under its name.
// `off` says whether it is hidden until the user chooses.
export const LAYERS = {
  map: {
    title: "Map",
    colour: "--wall",
    draw: (context, grid) => drawGrid(context, "map", grid, themed("--floor"), themed("--wall")),
  },
  rooms: { title: "Rooms", colour: ROOM_COLOURS[0], kinds: ["room"], draw: rooms },
  covered: { title: "Covered floor", colour: "#22b573", draw: covered },
  world: { title: "The simulator's true walls", colour: "#8b96a6", off: () => layers.site, draw: world },
  slow_zones: {
    title: "Slow zones",
    colour: "#e8930c",
    kinds: ["slow_zone"],
    draw: (context, zones) => areas(context, cornersOf(zones, "slow_zone"), 0.25, 1.5, [5, 4]),
  },
  fences: {
    title: "Walls and no-go zones",
    colour: "--bad",
    kinds: ["walls", "keepout", "allowed"],
    draw: fences,
  },
  walkers: {
    title: "Simulated people",
    colour: "#a9713c",
    draw: (context, discs) => circles(context, discs, 0.25, 1.5),
  },
  scan_fenced: { title: "Scan with the fences in it", colour: "#ff7a1a", off: () => true, draw: dots },
  scan: { title: "Laser scan", colour: "#00a8b8", draw: dots },
  segments: { title: "Lines found in the scan", colour: "#e5197d", draw: lines },
  circles: { title: "Circles found in the scan", colour: "#c23be0", draw: circles },
  plan: { title: "Planned path", colour: "#8257e6", draw: plan },
  trail: {
    title: "Trail",
    colour: "#7d9cc9",
    draw: (context, trail) => lines(context, [[...trail, layers.robot?.data.pose ?? trail.at(-1)]]),
  },
  local_plan: { title: "The driver's local path", colour: "#d9b300", off: () => true, draw: lines },
  particles: { title: "The localizer's guesses", colour: "#7cb518", off: () => layers.site, draw: dots },
  places: { title: "Places and dock", colour: "--good", kinds: ["place", "dock"], draw: places },
  goal: { title: "Goal", colour: "#6a3fd0", draw: (context, pose) => badge(context, pose, 11, "goal") },
  robot: { title: "Robot", colour: "--accent", draw: robot },
};

// What a layer has to draw, or nothing.
export function contentOf(name) {
  if (!LAYERS[name].kinds) return layers[name];
  const data = items().filter(({ kind }) => LAYERS[name].kinds.includes(kind));
  return data.length ? { data } : undefined;
}

let choices = {};
try {
  choices = localStorage;
} catch {} // a browser that blocks cookies forgets them at a reload

export const isShown = (name) => (choices[name] ?? (LAYERS[name].off?.() ? "off" : "on")) === "on";
export const setShown = (name, shown) => (choices[name] = shown ? "on" : "off");

function rooms(context, all) {
  if (layers.map && isShown("map")) context.globalCompositeOperation = "source-atop"; // only on the mapped floor
  all.forEach(({ corners }, i) => {
    context.fillStyle = ROOM_COLOURS[i % ROOM_COLOURS.length];
    areas(context, [corners], 0.22, 0);
  });
}

function covered(context, grid) {
  context.globalAlpha = 0.3;
  drawGrid(context, "covered", grid, null, LAYERS.covered.colour);
}

function world(context, { map, lines: walls, circles: posts }) {
  context.globalAlpha = layers.map ? 0.5 : 1;
  if (map) drawGrid(context, "world", map, null, LAYERS.world.colour);
  lines(context, walls, 1.5);
  circles(context, posts, 0, 1.5);
}

// One without a goal, as for covering a room, fills the floor. So it is faint.
function plan(context, paths) {
  if (layers.goal) return lines(context, paths, 2.5, [1, 5]);
  context.globalAlpha = 0.45;
  lines(context, paths, 1);
}

function fences(context, all) {
  lines(context, cornersOf(all, "walls"), 4);
  areas(context, cornersOf(all, "keepout"), 0.2);
  areas(context, cornersOf(all, "allowed"), 0, 2, [8, 6]);
}

function places(context, all) {
  for (const { kind, pose } of all) badge(context, pose, kind === "dock" ? 11 : 9, kind);
}

// Its true outline, but never too small to find. It is grey once its pose is no longer known.
function robot(context, { pose, radius, corners, fresh }) {
  const size = Math.max(radius, SMALLEST_ROBOT / camera.scale);
  const placed = (points) =>
    points.map((point) =>
      from(
        pose,
        point.map((length) => (length * size) / radius),
      ),
    );
  if (!fresh) context.fillStyle = themed("--faint");
  circles(context, [[pose[0], pose[1], size + 7 / camera.scale]], 0.18, 0);
  context.strokeStyle = themed("--card");
  if (corners.length) areas(context, [placed(corners)], 1);
  else circles(context, [[pose[0], pose[1], size]], 1);
  const arrow = radius * (corners.length ? 0.4 : 0.6);
  context.fillStyle = themed("--card");
  areas(
    context,
    [
      placed([
        [arrow, 0],
        [-0.7 * arrow, 0.75 * arrow],
        [-0.3 * arrow, 0],
        [-0.7 * arrow, -0.75 * arrow],
      ]),
    ],
    1,
    0,
  );
}
