"""Leg detection: a lidar near the floor sees two shins, but feet and body reach further out."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import compress

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception._clusters import PARTLY_HIDDEN, RADIUS, find_clusters
from robolab_ros.core.perception._line_fit import best_split
from robolab_ros.core.perception.mapped_obstacles import far_from
from robolab_ros.core.perception.observations import Observation

_SHIN = 0.085  # m of width that the beams must cover; a chair's legs are thinner, even two of them
_POST = 0.135  # m; what is no wider is seldom one leg that hides the other
_BODY = 0.32  # m; the largest radius
_NEAR = 2.5  # m; further off, a shin is too few beams wide to be measured
_ON_THE_MAP = 0.15  # m from a mapped surface
_SAME = 0.25  # m
_NEW, _SHIFTED = 0.7, 0.12  # s, m
_UNSEEN_FOR = 2.0  # s
_FURNITURE_AFTER = 20.0, 90.0  # s in one place: for a lone post, and for the rest
_FACE, _FLAT = 0.18, 1.8  # m and 1/m; nobody has a side that is so long and curves so little
_HOLLOW = 0.05  # m behind the line between its ends; a box has no return there
_FLAT_SCANS = 2  # more than those in which it did not look flat, and it is a box
_MOST_SCANS = 8  # that count either way
_MOST = 50


@dataclass
class _Candidate:
    place: Floats
    origin: Floats  # where it has been standing
    since: float  # s
    seen: float  # s
    width: float  # m
    has_walked: bool  # then it is no furniture, however long it stands
    flat_scans: int = 0
    is_wide: bool = False  # from some side it has been more than a lone post


class StandingPeople:
    """Whatever has a person's size and is not in the map counts, unless it is a box or has stood for long."""

    def __init__(self) -> None:
        self.places: Floats = np.empty((0, 2))  # in odom
        self.likely: Floats = self.places  # those of them that are more than a lone post
        self.stirring: Floats = self.places  # of the last scan: where one has just come, or has shifted
        self._walked: deque[tuple[float, Floats]] = deque(maxlen=100)  # when and where movers were seen
        self._candidates: list[_Candidate] = []

    def observe(self, scan: Observation, moving: Mask, walls: Floats, remembered: Floats) -> None:
        """`walls` and `remembered` (n, 2) are the map's surfaces and all the returns that still count."""
        now, candidates, stirring = scan.stamp, self._candidates, []
        if moving.any():
            self._walked.append((now, scan.pose.apply(scan.beams.ends[moving])))
        unmapped = scan.beams.hit & ~moving & (scan.beams.ranges < _NEAR + 4 * _BODY)
        returns = scan.pose.apply(scan.beams.ends[unmapped])
        unmapped[unmapped] = off_the_map = far_from(returns, walls, _ON_THE_MAP)
        for place, width, flatness in _clusters(scan, unmapped):
            known = next((old for old in candidates if math.dist(old.place, place) < _SAME), None)
            if known is None or now - known.since < _NEW or math.dist(known.place, place) > _SHIFTED:
                stirring.append(place)
            if known is None:
                candidates.append(_Candidate(place, place, now, now, width, self._has_walked_to(place, now)))
                continue
            if math.dist(known.origin, place) > 2 * _SAME:
                known.origin, known.since = place, now
            known.place, known.seen = (known.place + place) / 2, now
            known.width += 0.3 * (width - known.width)
            known.is_wide |= known.width > _POST and now - known.since > _NEW
            known.flat_scans = min(max(known.flat_scans + flatness, -_MOST_SCANS), _MOST_SCANS)
        self.stirring = np.reshape(stirring, (-1, 2))
        if not candidates:
            return
        places = np.array([one.place for one in candidates])
        # From another side, someone who stands by a door or a pallet may be one cluster with it.
        for one in compress(candidates, ~far_from(places, returns[off_the_map], _SAME)):
            one.seen = now if one.seen - one.since > _NEW and one.flat_scans <= 0 else one.seen
        gone = far_from(places, remembered, _BODY)
        self._candidates = [one for one, left in zip(candidates, gone, strict=True) if not left][-_MOST:]
        people = [
            one
            for one in self._candidates
            if abs(now - one.seen) < _UNSEEN_FOR
            and (one.has_walked or now - one.since < _FURNITURE_AFTER[int(one.is_wide)])
            and one.flat_scans < _FLAT_SCANS
        ]
        self.places = np.reshape([one.place for one in people], (-1, 2))
        self.likely = self.places[np.array([one.has_walked or one.width > _POST for one in people], bool)]

    def _has_walked_to(self, place: Floats, now: float) -> bool:
        lately = [returns for time, returns in self._walked if abs(now - time) < _UNSEEN_FOR]
        return bool(lately) and not far_from(place[None], np.vstack(lately), _BODY)[0]


def _clusters(scan: Observation, unmapped: Mask) -> list[tuple[Floats, float, int]]:
    """The centre of each, in odom, its width and its `_flatness`."""
    beams = scan.beams
    directions, ranges = np.ascontiguousarray(beams.directions), np.ascontiguousarray(beams.ranges)
    if np.count_nonzero(unmapped) < 2:
        return []
    labels, found = find_clusters(directions, ranges, unmapped, ranges, _BODY + 0.05)
    middle = len(ranges) // 2
    widths = np.bincount(labels + 1, ranges, len(found) + 1)[1:] * math.dist(*directions[middle : middle + 2])
    sized = (widths >= _SHIN) & (found[:, RADIUS] <= _BODY) & (found[:, PARTLY_HIDDEN] < 1)
    chosen = np.flatnonzero(sized & (np.hypot(found[:, 0], found[:, 1]) < _NEAR))
    centres = scan.pose.apply(found[chosen, :2] + beams.origin)
    flat = [_flatness(directions, ranges, labels == label) for label in chosen]
    return list(zip(centres, widths[chosen].tolist(), flat, strict=True))


@kernel
def _flatness(directions: Floats, ranges: Floats, cluster: Mask) -> int:
    """1 if it has a flat side, -1 if not, and 0 if too few beams hit it to tell.

    Two lines are fitted, as to a box's corner, and a parabola to the returns of the longer one.
    """
    beams = np.flatnonzero(cluster)
    skips = (np.roll(beams, -1) - beams) % len(ranges)
    beams = np.roll(beams, -1 - skips.argmax())  # it may lie across the scan's seam
    if len(beams) < 10:
        return 0
    if np.sort(skips)[-2] > 2:  # beams pass between legs
        return -1
    x, y = directions[beams, 0] * ranges[beams], directions[beams, 1] * ranges[beams]
    across = x[-1] - x[0], y[-1] - y[0]
    if ((x - x[0]) * across[1] - (y - y[0]) * across[0]).max() > _HOLLOW * math.hypot(*across):
        return -1  # as where a leg stands before a door
    sums = np.zeros((len(beams) + 1, 6))
    for column, values in enumerate((np.ones_like(x), x, y, x * x, x * y, y * y)):
        sums[1:, column] = np.cumsum(values)
    corner = best_split(sums, 0, len(beams))[0]
    first, stop = (0, corner) if 2 * corner > len(beams) else (corner, len(beams))
    x, y = x[first:stop] - x[first], y[first:stop] - y[first]
    length = math.hypot(x[-1], y[-1])
    if length < _FACE:
        return -1
    along, aside = (x * x[-1] + y * y[-1]) / length, (y * x[-1] - x * y[-1]) / length
    along -= along.mean()
    bend = along**2 - (along**2).mean()
    bend -= along * (bend * along).sum() / (along**2).sum()  # what a straight line cannot explain
    return 1 if abs(2 * (aside * bend).sum() / (bend**2).sum()) < _FLAT else -1
