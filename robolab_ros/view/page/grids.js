// Maps arrive as pictures whose grey is a cell's value. Here they get their colours.
import { from, rectangle } from "./geometry.js";

export const grids = { onload: () => {} };
const painted = new Map(); // by layer: { wanted, grid, canvas, known }

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

// `free` and `occupied` are the colours of the values 0 and 100. Without `free`, those cells are clear.
// It draws the layer's last picture until the new one has been decoded.
export function drawGrid(context, name, grid, free, occupied) {
  const entry = painted.get(name) ?? painted.set(name, {}).get(name);
  if (entry.wanted?.url !== grid.url || entry.wanted.origin !== grid.origin || entry.wanted.free !== free) {
    const wanted = (entry.wanted = { ...grid, free });
    const image = Object.assign(new Image(), { src: grid.url });
    image.onload = () => {
      if (entry.wanted === wanted) Object.assign(entry, { grid }, paint(image, grid, free, occupied));
      grids.onload();
    };
  }
  if (!entry.canvas) return;
  context.save();
  context.translate(entry.grid.origin[0], entry.grid.origin[1]);
  context.rotate(entry.grid.origin[2]);
  context.imageSmoothingEnabled = context.getTransform().a * entry.grid.size[0] < 2 * entry.canvas.width;
  context.drawImage(entry.canvas, 0, 0, ...entry.grid.size);
  context.restore();
}

export const forgetGrid = (name) => painted.delete(name);

// The corners of the part of that layer's grid that is not unknown.
export const knownPart = (name) => painted.get(name)?.known ?? [];

function paint(image, { origin, size }, free, occupied) {
  const { width, height } = image;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  context.drawImage(image, 0, 0);
  const pixels = context.getImageData(0, 0, width, height);
  const [{ data }, low, high] = [pixels, channels(free ?? occupied), channels(occupied)];
  let [west, south, east, north] = [width, height, 0, 0];
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++, at += 4) {
      if (!data[at + 3]) continue;
      const share = data[at] / 100;
      for (let i = 0; i < 3; i++) data[at + i] = low[i] + share * (high[i] - low[i]);
      if (!free) data[at + 3] = 255 * share;
      west = Math.min(west, column);
      east = Math.max(east, column + 1);
      south = Math.min(south, row);
      north = row + 1;
    }
  }
  context.putImageData(pixels, 0, 0);
  const corners = east ? rectangle([west, south], [east, north]) : [];
  return {
    canvas,
    known: corners.map((corner) =>
      from(
        origin,
        corner.map((cells) => (cells * size[0]) / width),
      ),
    ),
  };
}
