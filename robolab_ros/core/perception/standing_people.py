"""Leg detection: a lidar near the floor sees two shins, but feet and body reach further out."""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.perception._clusters import PARTLY_HIDDEN, RADIUS, find_clusters
from robolab_ros.core.perception.observations import Observation

_RADII = 0.045, 0.32  # m; from one shin to a body. A table's leg is thinner
_NEAR = 2.5  # m; further off, a shin is too few beams wide to be measured
_ON_THE_MAP = 0.1  # m from a mapped surface, beside the cluster's own radius
_SAME = 0.25  # m
_UNSEEN_FOR = 2.0  # s
_SETTLED_AFTER = 6.0  # s; who has stood for less may only have paused
_FURNITURE_AFTER = 45.0  # s in one place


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
        self.unsettled = self.places  # those of them who may walk on at any moment
        self._candidates: list[_Candidate] = []

    def observe(self, scan: Observation, moving: Mask, walls: Floats, remembered: Floats) -> None:
        """`walls` and `remembered` (n, 2) are the map's surfaces and all the returns that still count."""
        now = scan.stamp
        for x, y, radius in _clusters(scan, moving).tolist():
            if _is_near(walls, place := np.array([x, y]), radius + _ON_THE_MAP):
                continue
            known = next((old for old in self._candidates if math.dist(old.place, place) < _SAME), None)
            if known is None or math.dist(known.origin, place) > 2 * _SAME:
                self._candidates = [old for old in self._candidates if old is not known]
                self._candidates.append(_Candidate(place, place, now, now))
            else:
                known.place, known.seen = (known.place + place) / 2, now
        self._candidates = [
            one
            for one in self._candidates
            if abs(now - one.seen) < _UNSEEN_FOR and _is_near(remembered, one.place, _RADII[1])
        ]
        places = [one.place for one in self._candidates if now - one.since < _FURNITURE_AFTER]
        unsettled = [one.place for one in self._candidates if now - one.since < _SETTLED_AFTER]
        self.places, self.unsettled = np.reshape(places, (-1, 2)), np.reshape(unsettled, (-1, 2))


def _clusters(scan: Observation, moving: Mask) -> Floats:
    """x and y in odom, and the radius (n, 3)."""
    beams = scan.beams
    directions, ranges = np.ascontiguousarray(beams.directions), np.ascontiguousarray(beams.ranges)
    _, found = find_clusters(directions, ranges, beams.hit & ~moving, ranges, _RADII[1] + 0.05)
    sized = (_RADII[0] <= found[:, RADIUS]) & (found[:, RADIUS] <= _RADII[1])
    found = found[sized & (found[:, PARTLY_HIDDEN] < 1) & (np.hypot(found[:, 0], found[:, 1]) < _NEAR)]
    found[:, :2] = scan.pose.apply(found[:, :2] + beams.origin)
    return found[:, :3]


def _is_near(points: Floats, place: Floats, distance: float) -> bool:
    return bool(((points[:, 0] - place[0]) ** 2 + (points[:, 1] - place[1]) ** 2 < distance**2).any())
