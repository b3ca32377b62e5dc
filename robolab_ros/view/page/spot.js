// The panel for a tap on the map. A tap itself never moves the robot: a button here does.
import { camera, reveal } from "./camera.js";
import { button, group, note } from "./dom.js";
import { editor, headingHandle } from "./editor.js";
import { KINDS, editable, itemAt } from "./items.js";
import { start } from "./jobs.js";
import { layers, offers } from "./link.js";
import { close, open } from "./sheet.js";
import { request } from "./status.js";

export function openSpot(point) {
  const item = itemAt(point);
  const isFree = !["place", "dock", "walls", "keepout"].includes(item?.kind); // the robot can be sent to the very point
  const pose = [...point];
  const go = async () => (await request({ action: "goal", pose })) && close(panel);
  const main = { kind: "primary" };
  const buttons = [
    isFree && offers("goal") && button("Go here", "go", go, main),
    item?.kind === "place" && button("Go here", "go", () => start("go", { place: item.name }), main),
    item?.kind === "dock" && button("Dock", "dock", () => start("dock"), main),
    item?.kind === "room" && button("Cover", "cover", () => start("cover", { rooms: [item.name] })),
    item && editable(item.kind) && button("Edit", "edit", () => open(editor(item))),
    !item && layers.site && button("Add a place", "place", () => open(editor({ kind: "place", pose }))),
  ];
  const turns = isFree && offers("goal");
  const where = `x ${point[0].toFixed(2)} m, y ${point[1].toFixed(2)} m`;
  const panel = {
    title: item ? item.name || "Dock" : "This spot",
    content: [
      note(turns ? `${where}. Drag the ring to choose a heading.` : item ? KINDS[item.kind].title : where),
      group("row", buttons),
    ],
    sketch: () =>
      isFree ? { pose } : { corners: item.corners, closed: item.kind !== "walls", pose: item.pose },
    handles: () => (turns ? [headingHandle(pose)] : []),
  };
  open(panel);
  if (turns && camera.scale) reveal(point);
}
