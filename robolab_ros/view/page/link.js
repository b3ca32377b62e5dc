// The connection: what the robot's side has last said, whether that is still live, and requests to it.

const STALE_AFTER = 1.5; // s by which the heartbeat may be late
const RECONNECT_AFTER = 10; // s without one; a link that has dropped may never say so

export const layers = {};
export const link = { state: "connecting", heartbeat: 0, onchange: () => {} }; // the state may also be live, stalled, closed or refused
const awaited = new Map(); // by id, what takes the answer to each request
let socket,
  offset,
  lastId = 0;

const now = () => Date.now() / 1000;
export const offers = (action) => layers.offered?.includes(action) ?? false;

export function connect() {
  socket = new WebSocket(`ws://${location.host}/live${location.search}`);
  offset = Infinity;
  socket.onmessage = (event) => receive(JSON.parse(event.data));
  socket.onclose = drop;
}

function drop() {
  socket.onmessage = socket.onclose = null;
  socket.close();
  for (const id of awaited.keys()) answer(id, false, "The connection was lost before the answer came");
  setTimeout(connect, 1000);
  show(link.heartbeat ? "closed" : "refused");
}

function receive(message) {
  // A new connection tells everything afresh. The server may be a new one, which knows nothing of the old.
  if (offset === Infinity) for (const name in layers) delete layers[name];
  Object.assign(layers, message.layers);
  link.heartbeat = message.heartbeat;
  offset = Math.min(offset, now() - link.heartbeat); // between the two clocks, when the link was at its quickest
  show(lateness() > STALE_AFTER ? "stalled" : "live");
  for (const told of message.answers) answer(...told);
}

function answer(id, done, words) {
  awaited.get(id)?.({ done, words });
  awaited.delete(id);
}

// It also counts the time for which messages have queued on a slow link.
const lateness = () => now() - link.heartbeat - offset;

function show(state) {
  link.state = state;
  link.onchange();
}

setInterval(() => {
  if (link.state === "stalled" && lateness() > RECONNECT_AFTER) drop();
  else if (link.state === "live" && lateness() > STALE_AFTER) show("stalled");
}, 200);

// Sends a command that needs no answer. The server refuses one that was decided on too old a picture.
export function tell(command) {
  const open = socket.readyState === WebSocket.OPEN;
  if (open) socket.send(JSON.stringify({ ...command, seen: link.heartbeat }));
  return open;
}

// Gives { done, words }, once the server answers or the connection is given up.
// An urgent request is tried even while the server is stalled.
export function ask(command, { urgent = false } = {}) {
  const id = ++lastId;
  if (!((urgent || link.state === "live") && tell({ ...command, id }))) {
    return Promise.resolve({ done: false, words: "There is no connection, so nothing was sent" });
  }
  return new Promise((resolve) => awaited.set(id, resolve));
}
