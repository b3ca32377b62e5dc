// The things that a user has put on the map, as one list of { kind, name } with `corners` or a `pose`.
import { camera } from "./camera.js";
import { contains, distance, distanceToLine, transformed } from "./geometry.js";
import { REACH } from "./gestures.js";
import { layers, offers } from "./link.js";

// By the names that the server has for them. `stem` begins a new one's name.
export const KINDS = {
  place: { title: "Place", stem: "Place", shape: "pose", onSite: true },
  room: { title: "Room", stem: "Room", shape: "area", onSite: true },
  walls: { title: "Wall", stem: "Wall", shape: "line" },
  keepout: { title: "No-go zone", stem: "No-go", shape: "area" },
  slow_zone: { title: "Slow zone", stem: "Slow", shape: "area", onSite: true },
  allowed: { title: "Stay-in area", stem: "Area", shape: "area" },
  dock: { title: "Dock", shape: "pose", onSite: true },
};

export const editable = (kind) => (KINDS[kind].onSite ? Boolean(layers.site) : offers("fences"));
export const namesOf = (kind) =>
  items()
    .filter((item) => item.kind === kind)
    .map(({ name }) => name);
let listed = { items: [] };

export function items() {
  const { site, fences } = layers;
  if (site !== listed.site || fences !== listed.fences)
    listed = { site, fences, items: [...ofSite(site), ...ofFences(fences)] };
  return listed.items;
}

function ofSite(site) {
  const each = (named, make) =>
    Object.entries(named ?? {}).map(([name, value]) => ({ name, ...make(value) }));
  return [
    ...each(site?.places, (pose) => ({ kind: "place", pose })),
    ...each(site?.rooms, (corners) => ({ kind: "room", corners })),
    ...each(site?.slow_zones, (zone) => ({ kind: "slow_zone", ...zone })),
    ...(site?.dock ? [{ kind: "dock", name: "", pose: site.dock }] : []),
  ];
}

function ofFences(fences) {
  const placed = (points) => points.map((point) => transformed(fences.matrix, point));
  return fences?.data.map(({ kind, name, points }) => ({ kind, name, corners: placed(points) })) ?? [];
}

// What a tap there means: the smallest kind of thing first.
export function itemAt(point, kinds = ["place", "dock", "walls", "keepout", "slow_zone", "room", "allowed"]) {
  const reach = REACH / camera.scale;
  const gap = ({ kind, pose, corners }) => {
    if (pose) return distance(pose, point);
    return kind === "walls" ? 1.5 * distanceToLine(point, corners) : contains(corners, point) ? 0 : Infinity;
  };
  const touched = items().filter((item) => kinds.includes(item.kind) && gap(item) < reach);
  return touched.sort((a, b) => kinds.indexOf(a.kind) - kinds.indexOf(b.kind) || gap(a) - gap(b))[0];
}

export function unusedName(kind) {
  const taken = new Set(namesOf(kind));
  let number = 1;
  while (taken.has(`${KINDS[kind].stem} ${number}`)) number++;
  return `${KINDS[kind].stem} ${number}`;
}
