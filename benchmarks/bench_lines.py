"""Line extraction beside scikit-image's RANSAC: the same scans, trials, inlier distance and score."""

import importlib.util
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.arrays import Floats
from robolab_ros.core.perception.lines import METHODS, LineParameters, extract_shapes
from robolab_ros.core.scan import Scan

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.rooms import look, random_room, score_segments

DEFAULTS = LineParameters()
ROOMS = 20


def by_scikit_image(scan: Scan) -> Floats:
    """One line after another. Its lines are endless, so each is cut at the gaps in its inliers."""
    from skimage.measure import LineModelND, ransac

    points, segments = scan.beams().points, []
    while len(points) >= DEFAULTS.min_points:
        line, inliers = ransac(
            points, LineModelND, 2, 3 * DEFAULTS.range_noise, max_trials=DEFAULTS.trials, rng=0
        )
        if inliers is None or inliers.sum() < DEFAULTS.min_points:
            break
        origin, direction = (line.origin, line.direction) if hasattr(line, "origin") else line.params
        along = np.sort((points[inliers] - origin) @ direction)
        for run in np.split(along, np.flatnonzero(np.diff(along) > DEFAULTS.max_gap) + 1):
            if len(run) >= DEFAULTS.min_points:
                segments.append([*(origin + run[0] * direction), *(origin + run[-1] * direction)])
        points = points[~inliers]
    return np.reshape(segments, (-1, 4))


def by_us(method: str, scan: Scan) -> Floats:
    return extract_shapes(scan.beams(), _PARAMETERS[method]).segments


_PARAMETERS = {method: LineParameters(method=method) for method in (*METHODS, "textbook")}


def measure(extract: Callable[[Scan], Floats], views: list) -> tuple[float, str]:
    """The time for one scan, and how good the segments are."""
    tally: Counter[str] = Counter()
    for walls, scan, owners in views:
        tally += score_segments(extract(scan), walls, scan, owners)
    seconds = cpu_seconds(lambda: [extract(scan) for _, scan, _ in views], 3, warm=False) / len(views)
    return (
        seconds,
        f"{tally['found'] / tally['stretches']:.0%} found, {tally['false'] / tally['segments']:.0%} false",
    )


def rows() -> Iterator[Row]:
    peers = {"our textbook RANSAC in NumPy": partial(by_us, "textbook")}
    if importlib.util.find_spec("skimage"):
        peers[f"scikit-image's RANSAC, {DEFAULTS.trials} trials like ours"] = by_scikit_image
    rng = np.random.default_rng(3)
    rooms = [random_room(rng) for _ in range(ROOMS)]
    for beams in (360, 3600):
        views = [(walls, *look(walls, rng=rng, beams=beams)) for walls in rooms]
        ours = {method: measure(partial(by_us, method), views) for method in ("split_merge", "ransac")}
        for peer, extract in peers.items():
            seconds, quality = measure(extract, views)
            for method, (own_seconds, own_quality) in ours.items():
                answers, real = f"{own_quality}; {quality}", extract is by_scikit_image
                yield Row(f"lines, `{method}`", f"{beams:,} beams", own_seconds, peer, seconds, answers, real)


if __name__ == "__main__":
    print_table(rows())
