// Draws, names, moves and removes one thing on the map. Nothing changes until Save is pressed.
import { camera } from "./camera.js";
import { bound, button, element, group, note } from "./dom.js";
import { bearing, from, rectangle } from "./geometry.js";
import { KINDS, unusedName } from "./items.js";
import { layers } from "./link.js";
import { close, sheet } from "./sheet.js";
import { request } from "./status.js";

const HANDLE_DISTANCE = 52; // pixels
const HINTS = {
  line: "Tap each end of the wall. Drag a point to move it.",
  area: "Tap two opposite corners, or each corner in turn.",
  pose: "Tap where it is. Drag the ring to choose a heading.",
};

// The ring beside a pose. Dragging it gives the pose a heading.
export function headingHandle(pose) {
  const at = from([pose[0], pose[1], pose[2] ?? Math.PI / 4], [HANDLE_DISTANCE / camera.scale]);
  return { at, move: (point) => (pose[2] = bearing(pose, point)) };
}

// What lets a panel place a pose by taps and drags. A tap keeps the heading.
function placing(pose) {
  const move = (point) => pose.splice(0, 2, ...point);
  return {
    tap: move,
    sketch: () => (pose.length ? { pose } : {}),
    handles: () => (pose.length ? [{ at: pose, move }, headingHandle(pose)] : []),
  };
}

// The same for the corners of a line or an area. Two points of an area are a rectangle.
function outlining(points, closed) {
  return {
    tap: (point) => points.push(point),
    sketch: () => ({ corners: closed && points.length === 2 ? rectangle(...points) : points, closed }),
    handles: () => points.map((at, i) => ({ at, move: (point) => (points[i] = point) })),
  };
}

// An item without a name is a new one. A new place or dock begins where the robot is.
export function editor(item) {
  const { kind, name: was } = item;
  const { title, stem, shape } = KINDS[kind];
  const isNew = was === undefined;
  const robot = layers.robot?.data.pose ?? [];
  const points = structuredClone(
    item.pose ?? item.corners ?? { place: robot.slice(0, 2), dock: robot }[kind] ?? [],
  );
  const tool = shape === "pose" ? placing(points) : outlining(points, shape === "area");
  const name = element("input", {
    type: "text",
    value: was ?? (stem ? unusedName(kind) : ""),
    maxLength: 60,
    enterKeyHint: "done",
  });
  name.onfocus = () => name.select();
  name.onkeydown = ({ key }) => key === "Enter" && name.blur();
  const speed = element("input", {
    type: "range",
    min: 0.02,
    max: Math.max(0.5, item.speed ?? 0),
    step: 0.01,
    value: item.speed ?? 0.15,
  });
  const speedShown = element("span", {}, `${speed.value} m/s`);
  speed.oninput = () => (speedShown.textContent = `${speed.valueAsNumber.toFixed(2)} m/s`);

  const before = JSON.stringify([points, name.value, speed.value]);
  const carryOut = async (command) => (await request({ kind, ...command })) && close(panel);
  const save = () => {
    if (!isNew && before === JSON.stringify([points, name.value, speed.value])) return close();
    const outline = shape === "pose" ? { pose: points } : { corners: tool.sketch().corners };
    const limit = kind === "slow_zone" ? { speed: speed.valueAsNumber } : {};
    return carryOut({ action: "put", name: name.value.trim(), was, shape: { ...outline, ...limit } });
  };
  const undo = () => {
    points.pop();
    sheet.onchange();
  };
  const buttons = (count) => [
    !isNew && button("Remove", "remove", () => carryOut({ action: "remove", name: was }), { kind: "danger" }),
    shape !== "pose" && button("Undo", "undo", undo, { disabled: !count }),
    button("Save", null, save, { kind: "primary", disabled: count < 2 }),
  ];
  const panel = {
    ...tool,
    title: `${isNew ? "New" : "Edit the"} ${title.toLowerCase()}`,
    content: [
      note(kind === "dock" ? "Mark where the robot stands when docked, facing the dock." : HINTS[shape]),
      stem && element("label.field", {}, "Name", name),
      kind === "slow_zone" && element("label.field", {}, "Speed", speed, speedShown),
      bound(
        () => Math.min(points.length, 2),
        (count) => group("row", buttons(count)),
      ),
    ],
  };
  return panel;
}

// Tells the localizer where the robot is. It begins with the pose that the robot has now.
export function poseEditor() {
  const pose = [...(layers.robot?.data.pose ?? [])];
  const set = async () => (await request({ action: "pose", pose })) && close(panel);
  const buttons = (given) =>
    group("row", button("The robot is here", "pose", set, { kind: "primary", disabled: given < 3 }));
  const panel = {
    ...placing(pose),
    title: "The robot's position",
    content: [
      note("Tap where the robot is, and drag the ring to where it faces."),
      bound(() => pose.length, buttons),
    ],
  };
  return panel;
}
