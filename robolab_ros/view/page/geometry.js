// Points are [x, y], and poses [x, y, yaw].

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
export const bearing = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);
export const middle = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
export const transformed = ([a, b, c, d, e, f], [x, y]) => [a * x + c * y + e, b * x + d * y + f];
export const rectangle = ([west, south], [east, north]) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
];

// A point that is given from a pose: `ahead` of it, and to its `left`.
export function from([x, y, yaw], [ahead, left = 0]) {
  return transformed([Math.cos(yaw), Math.sin(yaw), -Math.sin(yaw), Math.cos(yaw), x, y], [ahead, left]);
}

export function bounds(points) {
  const corner = (pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]);
  return [corner(Math.min), corner(Math.max)];
}

export function distanceToLine(point, corners) {
  const toSegment = (a, b) => {
    const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    const along = Math.min(
      Math.max(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy), 0),
      1,
    );
    return distance(point, [a[0] + along * dx, a[1] + along * dy]);
  };
  return corners.slice(1).reduce((least, end, i) => Math.min(least, toSegment(corners[i], end)), Infinity);
}

// By the even-odd rule.
export function contains(corners, [x, y]) {
  const crossed = corners.filter(([ax, ay], i) => {
    const [bx, by] = corners.at(i - 1);
    return ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
  });
  return crossed.length % 2 === 1;
}
