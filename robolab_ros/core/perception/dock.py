"""Finds a dock's notch in a scan: the line extractor proposes its sides, and two line fits place it."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.dock import DockShape
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.perception.lines import extract_shapes
from robolab_ros.core.scan import Beams

_SEARCH_RADIUS, _SEARCH_ANGLE = 0.6, 0.8  # m and rad round the expected pose
_SIDE_LENGTHS = 0.5, 1.5  # of a side's true length, for a segment that may be one
_USED = 0.08, 0.92  # of a side; a beam at either end may have hit something else
_LEAST_RETURNS, _LEAST_SHARE = 4, 0.8  # of the beams that should hit a side
_OPENING_TOLERANCE = 0.22  # rad; the corner of a room is twice as far off
_FITS = 3


def find_dock(beams: Beams, shape: DockShape, expected: Pose) -> Pose | None:
    """The dock's frame in that of the beams, if they show it near the expected pose."""
    right, _, left = shape.notch
    side = math.hypot(*left)
    found = []
    for start, end in extract_shapes(beams).segments.reshape(-1, 2, 2):
        if _SIDE_LENGTHS[0] < math.dist(start, end) / side < _SIDE_LENGTHS[1]:
            direction = math.atan2(*(end - start)[::-1])  # counter-clockwise: from the right to the left
            as_right = Pose(end[0], end[1], direction - math.atan2(*-right[::-1]))
            as_left = Pose(start[0], start[1], direction - math.atan2(*left[::-1]))
            guesses = [guess for guess in (as_right, as_left) if _is_near(guess, expected)]
            found += [pose for guess in guesses if (pose := fit_dock(beams, shape, guess))]
    return min(found, key=expected.distance_to, default=None)


def fit_dock(beams: Beams, shape: DockShape, guess: Pose) -> Pose | None:
    """The same from a guess that is good to a few centimetres."""
    tolerance = shape.dock_depth / 3
    for _ in range(_FITS):
        right, corner, left = guess.apply(shape.notch)
        sides = [_fit_side(beams, corner, tip, tolerance) for tip in (right, left)]
        if sides[0] is None or sides[1] is None:
            return None
        (on_right, to_right), (on_left, to_left) = sides[0], sides[1]
        opening = math.acos(np.clip(to_right @ to_left, -1, 1))
        error = abs(opening - 2 * math.atan2(shape.dock_width / 2, shape.dock_depth))
        if error > 2 * _OPENING_TOLERANCE or math.sin(opening) < 1e-3:
            return None
        along, _ = np.linalg.solve(np.column_stack([to_right, -to_left]), on_left - on_right)
        x, y = (on_right + along * to_right).tolist()
        guess = Pose(x, y, math.atan2(*-(to_right + to_left)[::-1]))
    return guess if error <= _OPENING_TOLERANCE else None


def _fit_side(beams: Beams, corner: Floats, tip: Floats, tolerance: float) -> tuple[Floats, Floats] | None:
    """A point on the line through the returns from one side, and its direction toward the tip."""
    first, last = (corner + share * (tip - corner) - beams.origin for share in _USED)
    sense = _cross(first, last)
    aimed = (_cross(first, beams.directions) * sense > 0) & (_cross(beams.directions, last) * sense > 0)
    points, along = beams.ends[aimed & beams.hit], (tip - corner) / math.dist(tip, corner)
    near = points[np.abs(_cross(along, points - corner)) < tolerance]
    if len(near) < max(_LEAST_RETURNS, _LEAST_SHARE * np.count_nonzero(aimed)):
        return None
    # The noise lies along the beams, so the fit is to the ranges: 1 / range is linear in a beam's direction.
    ranges = np.hypot(*(near - beams.origin).T)
    normal = np.linalg.lstsq((near - beams.origin) / ranges[:, None], 1 / ranges, rcond=None)[0]
    direction = np.array([-normal[1], normal[0]]) / math.hypot(*normal)
    return beams.origin + normal / (normal @ normal), direction * math.copysign(1.0, direction @ along)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _is_near(pose: Pose, expected: Pose) -> bool:
    turn = abs(wrap_angle(pose.yaw - expected.yaw))
    return expected.distance_to(pose) <= _SEARCH_RADIUS and turn <= _SEARCH_ANGLE
