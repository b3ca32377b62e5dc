// What the layers are drawn with. The context is in metres with y up, and all sizes are in pixels of the screen.
import { camera } from "./camera.js";
import { ICONS } from "./icons.js";

const LONGEST_LABEL = 18; // characters
const style = getComputedStyle(document.documentElement);
export const themed = (colour) => (colour.startsWith("--") ? style.getPropertyValue(colour).trim() : colour);

function trace(context, polylines, closed) {
  context.beginPath();
  for (const line of polylines) {
    line.forEach(([x, y], i) => (i ? context.lineTo(x, y) : context.moveTo(x, y)));
    if (closed) context.closePath();
  }
}

function stroke(context, width, dashes = []) {
  context.lineWidth = width / camera.scale;
  context.setLineDash(dashes.map((length) => length / camera.scale));
  if (width) context.stroke();
}

function fill(context, opacity) {
  context.save();
  context.globalAlpha *= opacity;
  context.fill();
  context.restore();
}

export function lines(context, polylines, width = 2, dashes = []) {
  trace(context, polylines, false);
  stroke(context, width, dashes);
}

export function areas(context, polygons, opacity, width = 2, dashes = []) {
  trace(context, polygons, true);
  fill(context, opacity);
  stroke(context, width, dashes);
}

export function dots(context, points, size = 2.5) {
  const side = size / camera.scale;
  for (const [x, y] of points) context.fillRect(x - side / 2, y - side / 2, side, side);
}

export function circles(context, discs, opacity = 0, width = 2) {
  for (const [x, y, radius] of discs) {
    context.beginPath();
    context.arc(x, y, Math.abs(radius), 0, 2 * Math.PI);
    fill(context, opacity);
    stroke(context, width);
  }
}

// Draws at a point of the map, in pixels and with y down.
function upright(context, [x, y], draw) {
  context.save();
  context.translate(x, y);
  context.scale(1 / camera.scale, -1 / camera.scale);
  context.setLineDash([]);
  draw();
  context.restore();
}

// A disc with a rim. It has a point towards the heading, if the pose has one, and may hold an icon.
export function badge(context, pose, radius, picture) {
  upright(context, pose, () => {
    const heading = pose.length > 2 ? -pose[2] : null;
    context.beginPath();
    if (heading === null) context.arc(0, 0, radius, 0, 2 * Math.PI);
    else {
      context.arc(0, 0, radius, heading + 0.9, heading - 0.9);
      context.lineTo(1.6 * radius * Math.cos(heading), 1.6 * radius * Math.sin(heading));
    }
    context.closePath();
    Object.assign(context, { strokeStyle: themed("--card"), lineWidth: 4 });
    context.stroke();
    context.fill();
    if (!picture) return;
    context.scale(radius / 17, radius / 17);
    context.translate(-12, -12);
    context.lineWidth = 2.4;
    context.stroke(new Path2D(ICONS[picture]));
  });
}

// `taken` lists the boxes on the screen that have a label. One that would lie on another moves down, or is left out.
export function label(context, point, words, below, taken) {
  upright(context, point, () => {
    const text =
      [...words].length > LONGEST_LABEL ? `${[...words].slice(0, LONGEST_LABEL - 1).join("")}…` : words;
    const [x, y, half] = [
      point[0] * camera.scale,
      -point[1] * camera.scale,
      context.measureText(text).width / 2 + 3,
    ];
    const isFree = (down) =>
      taken.every((box) => Math.abs(box.x - x) > box.half + half || Math.abs(box.y - y - down) > 14);
    const down = [below, -below, below + 16, -below - 16, below + 30].find(isFree);
    if (down === undefined) return;
    taken.push({ x, y: y + down, half });
    Object.assign(context, {
      strokeStyle: themed("--floor"),
      lineWidth: 3,
      textAlign: "center",
      textBaseline: "middle",
    });
    context.strokeText(text, 0, down);
    context.fillText(text, 0, down);
  });
}
