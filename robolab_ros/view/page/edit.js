// The Edit tab: what can be put on the map, what is there, and saving the map.
import { bound, button, element, group, heading, note } from "./dom.js";
import { editor, poseEditor } from "./editor.js";
import { KINDS, editable, itemAt, items } from "./items.js";
import { ask, layers, offers } from "./link.js";
import { open } from "./sheet.js";
import { request, toast } from "./status.js";

const MOST_LISTED = 100;

export function editPanel() {
  const listed = () =>
    items()
      .filter(({ kind }) => editable(kind))
      .slice(0, MOST_LISTED);
  return {
    tab: "edit",
    title: "Edit the map",
    content: [
      bound(() => [layers.offered, layers.site?.folder], tools),
      bound(listed, list),
      bound(() => layers.offered, saving),
    ],
    tap(point) {
      const item = itemAt(point);
      if (item && editable(item.kind)) open(editor(item));
    },
  };
}

function tools() {
  const adders = Object.entries(KINDS)
    .filter(([kind]) => editable(kind))
    .map(([kind, { title }]) => button(title, kind, () => open(editor({ kind }))));
  const locate = offers("pose") && button("Position", "pose", () => open(poseEditor()));
  const unkept = adders.length > 0 && !layers.site?.folder;
  return [
    group("tiles", adders, locate),
    unkept && note("These last only for this run, as no site folder is open."),
  ];
}

function list(things) {
  const chip = (item) =>
    button(item.name || "Dock", item.kind, () => open(editor(item)), {
      ariaLabel: `Edit the ${KINDS[item.kind].title.toLowerCase()} ${item.name}`,
    });
  return things.length > 0 && [heading("On the map"), group("chips", things.map(chip))];
}

function saving() {
  const buttons = [
    offers("save") &&
      button(layers.site?.folder ? "Keep as finished" : "Save on the robot", "save", () =>
        request({ action: "save" }),
      ),
    offers("download") && button("Download", "download", download),
  ];
  return buttons.some(Boolean) && [heading("The map's files"), group("row", buttons)];
}

async function download() {
  const { done, words } = await ask({ action: "download" });
  if (done) element("a", { href: `data:application/zip;base64,${words}`, download: "map.zip" }).click();
  else toast(words, false);
}
