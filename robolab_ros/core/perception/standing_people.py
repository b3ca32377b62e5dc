"""Leg detection: a lidar near the floor sees two shins, but feet and body reach further out."""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.perception._clusters import PARTLY_HIDDEN, RADIUS, find_clusters
from robolab_ros.core.perception.mapped_obstacles import far_from
from robolab_ros.core.perception.observations import Observation

_SHIN = 0.085  # m of width that the beams must cover; a chair's legs are thinner, even two of them
_BODY = 0.32  # m; the largest radius
_NEAR = 2.5  # m; further off, a shin is too few beams wide to be measured
_ON_THE_MAP = 0.15  # m from a mapped surface
_SAME = 0.25  # m
_UNSEEN_FOR = 2.0  # s
_SETTLED_AFTER = 12.0  # s; who has stood for less may only have paused
_FURNITURE_AFTER = 90.0  # s in one place
_MOST = 50


@dataclass
class _Candidate:
    place: Floats
    origin: Floats  # where it has been standing
    since: float  # s
    seen: float  # s


class StandingPeople:
    """Whatever has a person's size and is not in the map counts, until it has stood still for long."""

    def __init__(self) -> None:
        self.places: Floats = np.empty((0, 2))  # in odom
        self.unsettled: Floats = self.places  # those of them who may walk on at any moment
        self._candidates: list[_Candidate] = []

    def observe(self, scan: Observation, moving: Mask, walls: Floats, remembered: Floats) -> None:
        """`walls` and `remembered` (n, 2) are the map's surfaces and all the returns that still count."""
        now, candidates = scan.stamp, self._candidates
        for place in _clusters(scan, moving, walls):
            known = next((old for old in candidates if math.dist(old.place, place) < _SAME), None)
            if known is None:
                candidates.append(_Candidate(place, place, now, now))
                continue
            if math.dist(known.origin, place) > 2 * _SAME:
                known.origin, known.since = place, now
            known.place, known.seen = (known.place + place) / 2, now
        if not candidates:
            return
        gone = far_from(np.array([one.place for one in candidates]), remembered, _BODY)
        self._candidates = [one for one, left in zip(candidates, gone, strict=True) if not left][-_MOST:]
        present = [one for one in self._candidates if abs(now - one.seen) < _UNSEEN_FOR]
        self.places, self.unsettled = (
            np.reshape([one.place for one in present if now - one.since < age], (-1, 2))
            for age in (_FURNITURE_AFTER, _SETTLED_AFTER)
        )


def _clusters(scan: Observation, moving: Mask, walls: Floats) -> Floats:
    """The centres (n, 2), in odom."""
    beams = scan.beams
    directions, ranges = np.ascontiguousarray(beams.directions), np.ascontiguousarray(beams.ranges)
    unmapped = beams.hit & ~moving & (ranges < _NEAR + 4 * _BODY)
    unmapped[unmapped] = far_from(scan.pose.apply(beams.ends[unmapped]), walls, _ON_THE_MAP)
    if np.count_nonzero(unmapped) < 2:
        return np.empty((0, 2))
    labels, found = find_clusters(directions, ranges, unmapped, ranges, _BODY + 0.05)
    middle = len(ranges) // 2
    widths = np.bincount(labels + 1, ranges, len(found) + 1)[1:] * math.dist(*directions[middle : middle + 2])
    sized = (widths >= _SHIN) & (found[:, RADIUS] <= _BODY) & (found[:, PARTLY_HIDDEN] < 1)
    return scan.pose.apply(found[sized & (np.hypot(found[:, 0], found[:, 1]) < _NEAR), :2] + beams.origin)
