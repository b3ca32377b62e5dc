"""The line fitter of the maze report (Gootzen and van Zundert, 2012): start a line, lengthen it, merge."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask

START_POINTS = 4  # in a start line
MOST_OUTSIDE = 5  # points in a row outside the region of interest end a line
MERGE_DISTANCE, MERGE_ANGLE = 0.2, math.pi / 6  # m, rad


def fit_walls(points: Floats, inside: Mask, max_offset: float) -> Floats:
    """Segments (m, 4) from every beam's end (n, 2), in the scan's order. Only those `inside` are mapped."""

    def is_straight(first: int, last: int) -> bool:
        between = points[first:last][inside[first:last]] - points[first]
        dx, dy = points[last] - points[first]
        return bool((np.abs(between @ (dy, -dx)) <= max_offset * math.hypot(dx, dy)).all())

    lines, first = [], 0
    while (last := first + START_POINTS - 1) < len(points):
        # Both ends of a start line must be inside. One point between them may be an outlier.
        usable = inside[first] and inside[last] and (~inside[first:last]).sum() <= 1
        if not (usable and is_straight(first, last)):
            first += 1
            continue
        for following in range(last + 1, len(points)):
            if following - last > MOST_OUTSIDE or (inside[following] and not is_straight(first, following)):
                break
            last = following if inside[following] else last
        lines.append(np.concatenate([points[first], points[last]]))
        first = last + 1
    return np.reshape(merge(lines), (-1, 4))


def merge(lines: list[Floats]) -> list[Floats]:
    """Join each line to the one before, if it begins near that one's end and has nearly its direction."""
    merged = lines[:1]
    for line in lines[1:]:
        before = merged[-1]
        angle = np.angle(complex(*(line[2:] - line[:2])) * complex(*(before[2:] - before[:2])).conjugate())
        if math.dist(before[2:], line[:2]) < MERGE_DISTANCE and abs(angle) < MERGE_ANGLE:
            merged[-1] = np.concatenate([before[:2], line[2:]])
        else:
            merged.append(line)
    return merged
