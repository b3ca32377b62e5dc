// The Jobs tab, which needs a site.
import { bound, button, group, heading, note } from "./dom.js";
import { itemAt, items, namesOf } from "./items.js";
import { layers } from "./link.js";
import { close, open, sheet } from "./sheet.js";
import { request } from "./status.js";

export async function start(job, details = {}) {
  const { panel } = sheet;
  if (await request({ action: "job", job, details })) close(panel);
}

export function jobsPanel() {
  const facts = () => ({
    places: namesOf("place"),
    mapping: layers.site?.mapping,
    dock: layers.site?.dock,
    docked: layers.activity?.docked,
  });
  return { tab: "jobs", title: "Jobs", content: [bound(facts, jobs)] };
}

function jobs({ places, mapping, dock, docked }) {
  const tiles = [
    mapping && button("Explore", "explore", () => start("explore")),
    button("Cover", "cover", () => open(cover())),
    places.length > 1 && button("Patrol", "patrol", () => open(patrol())),
    dock &&
      (docked
        ? button("Undock", "dock", () => start("undock"))
        : button("Dock", "dock", () => start("dock"))),
  ];
  const chips = places.map((place) => button(place, "place", () => start("go", { place })));
  return [
    group("tiles", tiles),
    places.length
      ? [heading("Go to"), group("chips", chips)]
      : note("Name places under Edit, to go to them or patrol them."),
  ].flat();
}

function cover() {
  const label = (rooms) =>
    rooms.length ? `Cover ${rooms.length} ${rooms.length > 1 ? "rooms" : "room"}` : "Cover the whole floor";
  const hint = namesOf("room").length
    ? "Choose rooms, here or on the map, or none for the whole floor."
    : "Draw rooms under Edit, to cover them one by one.";
  return chooser("Cover", "room", hint, label, (rooms) => start("cover", { rooms }));
}

function patrol() {
  const label = (places) =>
    places.length ? `Patrol ${places.length} ${places.length > 1 ? "places" : "place"}` : "Patrol all places";
  return chooser(
    "Patrol",
    "place",
    "Choose places in order. It goes round until you stop it.",
    label,
    (places) => start("patrol", { places, rounds: 0 }),
  );
}

// A panel that picks items of one kind, in order, and then starts a job with their names.
function chooser(title, kind, hint, label, begin) {
  let chosen = [];
  const toggle = (name) => {
    chosen = chosen.includes(name) ? chosen.filter((other) => other !== name) : [...chosen, name];
    sheet.onchange();
  };
  const chip = (name) => {
    const order = chosen.indexOf(name) + 1;
    return button(order ? `${order}. ${name}` : name, null, () => toggle(name), { ariaPressed: order > 0 });
  };
  const build = ([names]) => [
    names.length > 0 && group("chips", names.map(chip)),
    group(
      "row",
      button(label(chosen), "play", () => begin(chosen), { kind: "primary" }),
    ),
  ];
  return {
    tab: "jobs",
    title,
    content: [note(hint), bound(() => [namesOf(kind), chosen], build)],
    sketch: () => ({
      chosen: items()
        .filter((item) => item.kind === kind && item.corners && chosen.includes(item.name))
        .map(({ corners }) => corners),
    }),
    tap(point) {
      const item = itemAt(point, [kind]);
      if (item) toggle(item.name);
    },
  };
}
