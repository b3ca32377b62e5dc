// The line at the top, Stop and Pause, and the answers to what was asked.
import { byId, sentence, setText } from "./dom.js";
import { ask, layers, link, offers } from "./link.js";

const UNSEEN = "The map is old. The robot may still be moving.";
const NEW_KEY = "A server that has restarted has a new address.";
const OFFLINE = {
  connecting: { tone: "idle", what: "Connecting", why: "" },
  stalled: { tone: "failed", what: "No answer from the robot", why: UNSEEN },
  closed: { tone: "failed", what: "Not connected", why: location.search ? `${UNSEEN} ${NEW_KEY}` : UNSEEN },
  refused: { tone: "failed", what: "Not connected", why: "Open the whole address that robolab has printed." },
};
const LOW_BATTERY = 20; // per cent
let fading, unconfirmed; // the warning for a Stop or a Pause that has no answer yet

export function toast(words, done = true) {
  const shown = Object.assign(byId("toast"), { className: done ? "" : "failed" });
  setText(shown, sentence(words));
  clearTimeout(fading);
  fading = setTimeout(() => (shown.textContent = ""), done ? 3000 : 9000);
}

// Asks, shows the answer, and gives whether it was done.
export async function request(command) {
  const { done, words } = await ask(command);
  toast(words, done);
  return done;
}

async function halt(action, doing, failure) {
  toast(doing);
  unconfirmed = `No answer yet. ${failure}`;
  showStatus();
  const { done, words } = await ask({ action }, { urgent: true });
  unconfirmed = undefined;
  toast(done || words.includes("NOT") ? words : `${words}. ${failure}`, done);
}

export function showStatus() {
  const live = link.state === "live";
  const { tone, what, why, paused = false, progress = null } = live ? layers.activity : OFFLINE[link.state];
  document.body.classList.toggle("stale", !live);
  byId("status").dataset.tone = tone;
  setText(byId("what"), sentence(what));
  setText(byId("why"), sentence(why) || (progress === null ? "" : `${Math.round(100 * progress)}% done`));
  Object.assign(byId("progress"), { hidden: progress === null, value: progress ?? 0 });
  byId("pause").hidden = paused || !offers("pause");
  byId("resume").hidden = !paused;
  if (unconfirmed && !live) toast(unconfirmed, false);
  showBattery(live && layers.battery);
}

function showBattery(battery) {
  const shown = byId("battery");
  shown.hidden = !battery;
  if (!battery) return;
  const { percent, charging } = battery;
  shown.style.setProperty("--tone", `var(--${charging ? "good" : percent <= LOW_BATTERY ? "bad" : "faint"})`);
  shown.ariaLabel = `Battery at ${percent}%${charging ? ", charging" : ""}`;
  shown.querySelector(".cell span").style.width = `${percent}%`;
  setText(shown.querySelector("b"), `${percent}%`);
}

byId("stop").onclick = () => halt("stop", "Stopping…", "Assume that the robot was NOT stopped");
byId("pause").onclick = () => halt("pause", "Pausing…", "Assume that it did NOT pause");
byId("resume").onclick = () => request({ action: "resume" });
