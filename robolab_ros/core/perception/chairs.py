"""Chairs as the camera and the laser see them."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.chair import CHAIR_RADIUS, LEG, LEG_CIRCLE, LEG_TAG, MIDDLE_TAG, Part
from robolab_ros.core.perception.blobs import BlobParameters, find_blobs
from robolab_ros.core.scan import Scan

CHAIR_EXTENT = CHAIR_RADIUS + 0.08  # m; returns this near a chair's middle are its own
_APART = 0.07  # m between neighbouring returns that belong to different things
_FIT = 0.035  # m that a leg may lie off a chair's circle


class Tags(NamedTuple):
    """The tags in one image, as points (n, 2). Their bearings are good, their distances rough."""

    middles: Floats
    legs: Floats


def find_tags(image: NDArray[np.uint8], field_of_view: float, parameters: BlobParameters) -> Tags:
    """In the camera's frame. A tag's height in pixels gives its distance."""
    rows, columns, _ = image.shape
    focal_length = columns / 2 / math.tan(field_of_view / 2)

    def places(tag: Part) -> Floats:
        found = []
        for blob in find_blobs(image, tag.colour, parameters):
            if not blob.cut_off(columns) and blob.top > 0 and blob.bottom < rows - 1:
                bearing = blob.bearing(columns, field_of_view)
                depth = focal_length * (tag.top - tag.bottom) / blob.height + tag.radius
                found.append((depth, depth * math.tan(bearing)))
        return np.array(found).reshape(-1, 2)

    return Tags(places(MIDDLE_TAG), places(LEG_TAG))


def find_legs(points: Floats, sensor: Floats) -> Floats:
    """The centres (n, 2) of the thin things among a scan's returns, which are in the order of the beams."""
    breaks = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > _APART) + 1
    runs = [
        run for run in np.split(points, breaks) if len(run) and math.dist(run[0], run[-1]) < 4 * LEG.radius
    ]
    faces = np.array([run.mean(axis=0) for run in runs]).reshape(-1, 2)
    return faces + math.pi / 4 * LEG.radius * _units(faces - sensor)  # the laser sees only the near side


def fit_chair(legs: Floats, guess: Floats) -> Floats | None:
    """The middle of the chair near the guess on whose circle most legs stand; it takes two."""
    near = legs[np.hypot(*(legs - guess).T) < 2.5 * LEG_CIRCLE]
    options = []
    for middle in (middle for pair in combinations(near, 2) for middle in _middles(*pair)):
        own = near[np.abs(np.hypot(*(near - middle).T) - LEG_CIRCLE) < _FIT]
        if len(own) >= 2 and math.dist(middle, guess) < 1.5 * LEG_CIRCLE:
            options.append((middle, own))
    if not options:
        return None
    middle, own = min(options, key=lambda option: (-len(option[1]), math.dist(option[0], guess)))
    for _ in range(10):
        middle = (own - LEG_CIRCLE * _units(own - middle)).mean(axis=0)
    return middle


def without_chair(scan: Scan, middle: Floats, instead: float) -> Floats:
    """The scan's ranges, with another value for the returns from a chair at that place in the base frame."""
    ranges = np.array(scan.ranges, float)
    along = np.where(np.isfinite(ranges), ranges, 1e3)[:, None]
    points = along * np.column_stack([np.cos(scan.angles), np.sin(scan.angles)]) @ scan.mount.plane
    ranges[np.hypot(*(points + scan.mount.translation[:2] - middle).T) <= CHAIR_EXTENT] = instead
    return ranges


def _middles(a: Floats, b: Floats) -> list[Floats]:
    """Where a chair could stand that has these two legs: across from each other, or side by side."""
    halfway, (dx, dy), span = (a + b) / 2, (b - a) / 2, math.dist(a, b)
    if abs(span - 2 * LEG_CIRCLE) < _FIT:
        return [halfway]
    if abs(span - math.sqrt(2) * LEG_CIRCLE) < _FIT:
        return [halfway + np.array([-dy, dx]), halfway + np.array([dy, -dx])]
    return []


def _units(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.hypot(*vectors.T), 1e-9)[:, None]
