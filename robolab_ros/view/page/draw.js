// Draws the layers. The context is in metres with y up; `pixel` is a screen pixel in metres.

function lines(context, polylines, pixel, width = 2) {
  context.lineWidth = width * pixel;
  context.beginPath();
  for (const line of polylines) line.forEach(([x, y], i) => (i ? context.lineTo(x, y) : context.moveTo(x, y)));
  context.stroke();
}

function dots(context, points, pixel) {
  for (const [x, y] of points) context.fillRect(x - 1.5 * pixel, y - 1.5 * pixel, 3 * pixel, 3 * pixel);
}

function circles(context, items, pixel) {
  context.lineWidth = 2 * pixel;
  for (const [x, y, radius] of items) {
    context.beginPath();
    context.arc(x, y, Math.abs(radius), 0, 2 * Math.PI);
    context.stroke();
  }
}

function grid(context, data) {
  if (!data.image) data.image = Object.assign(new Image(), { src: data.url });
  context.save();
  context.translate(data.origin[0], data.origin[1]);
  context.rotate(data.origin[2]);
  context.imageSmoothingEnabled = false;
  if (data.image.complete) context.drawImage(data.image, 0, 0, ...data.size);
  context.restore();
}

function world(context, data, pixel) {
  if (data.map) grid(context, data.map);
  lines(context, data.lines, pixel);
  circles(context, data.circles, pixel);
}

function fences(context, items, pixel) {
  for (const { kind, name, points } of items) {
    context.strokeStyle = context.fillStyle = kind === "allowed" ? "#12a150" : "#d62839";
    lines(context, [kind === "walls" ? points : [...points, points[0]]], pixel, 3);
    context.save();
    context.translate(...points[0]);
    context.scale(pixel, -pixel);
    context.fillText(name, 5, -5);
    context.restore();
  }
}

// A disc of the radius, unless the footprint has corners.
function robot(context, [x, y, yaw, radius, corners], pixel) {
  context.translate(x, y);
  context.rotate(yaw);
  lines(context, [[[0, 0], [corners.length ? Math.max(...corners.map(([ahead]) => ahead)) : radius, 0]]], pixel);
  if (corners.length) lines(context, [[...corners, corners[0]]], pixel);
  else circles(context, [[0, 0, radius]], pixel);
  context.globalAlpha = 0.25;
  context.fill();
}

// From the bottom up: how each is drawn, and its colour.
export const STYLES = {
  map: [grid, "#1d2129"],
  covered: [grid, "#12a150"],
  world: [world, "#8b93a1"],
  walkers: [circles, "#b5651d"],
  scan_fenced: [dots, "#f28c00"],
  scan: [dots, "#00a6b6"],
  segments: [lines, "#e5197d"],
  circles: [circles, "#e5197d"],
  fences: [fences, "#d62839"],
  plan: [lines, "#9b5de5"],
  local_plan: [lines, "#f2b705"],
  trail: [lines, "#0b63ce"],
  particles: [dots, "#12a150"],
  robot: [robot, "#0b63ce"],
  sketch: [lines, "#1d2129"],
};

export function drawLayer(context, name, { matrix, data }, pixel) {
  const [draw, colour] = STYLES[name];
  context.save();
  if (matrix) context.transform(...matrix);
  context.strokeStyle = context.fillStyle = colour;
  draw(context, data, pixel);
  context.restore();
}

// Points that a view of everything must hold.
export function extent(layers) {
  const corners = ({ origin: [x, y, yaw], size: [w, h] }) =>
    [[0, 0], [w, 0], [0, h], [w, h]].map(([u, v]) => [
      x + u * Math.cos(yaw) - v * Math.sin(yaw),
      y + u * Math.sin(yaw) + v * Math.cos(yaw),
    ]);
  const { map, world, robot } = layers;
  const points = map ? corners(map.data) : [];
  if (world) points.push(...(world.data.map ? corners(world.data.map) : []));
  const all = world ? points.concat(world.data.lines.flat(), world.data.circles) : points;
  if (!robot) return all;
  const [x, y, , radius] = robot.data;
  const room = radius * (all.length ? 2 : 25);
  return all.concat([[x - room, y - room], [x + room, y + room]]);
}
