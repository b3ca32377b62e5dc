"""Line extraction beside scikit-image's RANSAC, which takes out one line after another."""

import importlib.util
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.perception.lines import METHODS, LineParameters, extract_shapes
from robolab_ros.core.scan import Scan

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.rooms import look, random_room

TRIALS, BAND = 1100, 0.03


def skimage_inliers(points: Floats) -> Mask:
    from skimage.measure import LineModelND, ransac

    return ransac(points, LineModelND, 2, BAND, max_trials=TRIALS, rng=0)[1]


def numpy_inliers(points: Floats) -> Mask:
    a, b = points[np.random.default_rng(0).integers(len(points), size=(2, TRIALS))]
    normals = (b - a)[:, ::-1] * (1, -1)
    near = np.abs(points @ normals.T - (a * normals).sum(axis=1)) < BAND * np.hypot(*normals.T)
    return near[:, near.sum(axis=0).argmax()]


def peel(points: Floats, inliers_of) -> None:
    while len(points) >= 10 and (inliers := inliers_of(points)).sum() >= 10:
        points = points[~inliers]


def ours(scan: Scan, parameters: LineParameters) -> None:
    extract_shapes(scan.beams(), parameters)


def rows() -> Iterator[Row]:
    peer, inliers_of = "scikit-image's RANSAC, 1,100 trials", skimage_inliers
    if not importlib.util.find_spec("skimage"):
        peer, inliers_of = "RANSAC in NumPy, 1,100 trials (scikit-image is not installed)", numpy_inliers
    rng = np.random.default_rng(3)
    walls = random_room(rng)
    for beams in (360, 3600):
        scan = look(walls, rng=rng, beams=beams)[0]
        theirs = cpu_seconds(partial(peel, scan.beams().points, inliers_of), 3)
        for method in METHODS:
            seconds = cpu_seconds(partial(ours, scan, LineParameters(method=method)), 101)
            yield Row(f"Segments and circles, {method}", f"{beams:,} beams", seconds, peer, theirs)


if __name__ == "__main__":
    print_table(rows())
