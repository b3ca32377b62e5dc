// Which part of the map is on the screen. Points of the map are in metres with y up; those of the screen, in pixels.
import { byId } from "./dom.js";
import { bounds } from "./geometry.js";

const [LEAST_SCALE, GREATEST_SCALE] = [0.2, 4000]; // pixels per metre
const FILL = 0.92; // of the free part of the screen
const CLEAR_OF_SHEET = 64; // pixels
const calm = matchMedia("(prefers-reduced-motion: reduce)");

// `left` and `top` are where the map's origin is on the screen. While `fitted`, it shows the whole map.
export const camera = { left: 0, top: 0, scale: 0, fitted: true };

export const toScreen = ([x, y]) => [camera.left + x * camera.scale, camera.top - y * camera.scale];
export const toMap = ([left, top]) => [
  (left - camera.left) / camera.scale,
  (camera.top - top) / camera.scale,
];

export function centre() {
  const { left, top, width, height } = byId("free").getBoundingClientRect();
  return [left + width / 2, top + height / 2];
}

export function pan(right, down) {
  Object.assign(camera, { left: camera.left + right, top: camera.top + down, fitted: false });
}

export function zoom(factor, about = centre()) {
  const [x, y] = toMap(about);
  const scale = Math.min(Math.max(camera.scale * factor, LEAST_SCALE), GREATEST_SCALE);
  Object.assign(camera, { scale, left: about[0] - x * scale, top: about[1] + y * scale, fitted: false });
}

// Glides one step towards showing all these points. Gives whether there is further to go.
export function fit(points) {
  const { width, height } = byId("free").getBoundingClientRect();
  const [[west, south], [east, north]] = bounds(points);
  const across = FILL * Math.min(width / (east - west), height / (north - south));
  const scale = Math.min(Math.max(across, LEAST_SCALE), GREATEST_SCALE);
  const [left, top] = centre();
  const wanted = {
    scale,
    left: left - (scale * (west + east)) / 2,
    top: top + (scale * (south + north)) / 2,
  };
  const far = Math.hypot(
    wanted.left - camera.left,
    wanted.top - camera.top,
    (scale - camera.scale) * (east - west),
  );
  const share = far < 2 || !camera.scale || calm.matches ? 1 : 0.3;
  for (const key in wanted) camera[key] += share * (wanted[key] - camera[key]);
  return share < 1;
}

// Moves a point out from under the sheet that a tap on it has opened.
export function reveal(point) {
  const hidden = toScreen(point)[1] + CLEAR_OF_SHEET - byId("free").getBoundingClientRect().bottom;
  if (hidden > 0 && byId("free").offsetLeft < byId("sheet").offsetWidth) camera.top -= hidden;
}
