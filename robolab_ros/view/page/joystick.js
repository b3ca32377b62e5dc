// The Drive tab. The robot moves only while the knob, or an arrow key, is held and the link is live.
import { element, icon, note } from "./dom.js";
import { ARROWS, claimTouches } from "./gestures.js";
import { ask, link, tell } from "./link.js";
import { toast } from "./status.js";

const TRAVEL = 54; // pixels from the centre to full deflection
const DEAD_ZONE = 0.15; // of the travel, so that a thumb can drive straight

export function drivePanel() {
  const knob = element("span.knob");
  const pad = element(
    "div.pad",
    { tabIndex: 0, role: "application", ariaLabel: "Joystick. Hold the arrow keys to drive." },
    icon("pad"),
    knob,
  );
  const keys = new Set();
  let grip,
    pointer,
    position = [0, 0];

  function place(right, down) {
    position = [right, down].map((share) => share / Math.max(1, Math.hypot(right, down)));
    knob.style.translate = position.map((share) => `${share * TRAVEL}px`).join(" ");
  }

  function push() {
    const [left, forward] = position.map(
      (share) => (-Math.sign(share) * Math.max(Math.abs(share) - DEAD_ZONE, 0)) / (1 - DEAD_ZONE),
    );
    if (link.state === "live") tell({ action: "push", grip, forward, left });
    else release();
  }

  async function hold() {
    const own = (grip = Math.random().toString(36));
    const { done, words } = await ask({ action: "hold", grip }); // answered when it is over
    if (!done) toast(words, false);
    if (grip === own) release();
  }

  function release() {
    if (grip) tell({ action: "release", grip });
    grip = pointer = undefined;
    keys.clear();
    place(0, 0);
  }

  function follow(event) {
    const { left, top, width, height } = pad.getBoundingClientRect();
    if (event.pointerId === pointer)
      place((event.clientX - left - width / 2) / TRAVEL, (event.clientY - top - height / 2) / TRAVEL);
  }

  function steer() {
    place(...[0, 1].map((axis) => [...keys].reduce((sum, key) => sum + ARROWS[key][axis], 0)));
    if (!keys.size) release();
    else if (!grip) hold();
  }

  pad.onpointerdown = (event) => {
    if (grip || event.button !== 0) return;
    pad.setPointerCapture((pointer = event.pointerId));
    follow(event);
    hold();
  };
  pad.onpointermove = follow;
  pad.onlostpointercapture = (event) => event.pointerId === pointer && release();
  claimTouches(pad);
  pad.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    if (!event.repeat && keys.add(event.key)) steer(); // a key that is still down takes no new hold
  };
  pad.onkeyup = ({ key }) => keys.delete(key) && steer();
  pad.onblur = window.onblur = document.onvisibilitychange = release;

  return {
    tab: "drive",
    title: "Drive by hand",
    content: [note("Hold the knob. The robot brakes for what it sees."), pad],
    tap() {}, // a stray touch on the map must not take the joystick away
    onlink: () => grip && push(), // one push for each heartbeat, so none is sent blind
    onclose: release,
  };
}
