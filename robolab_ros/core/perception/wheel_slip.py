"""Notices that the wheels spin: the odometry says that the robot has moved, and its scans that it has not."""

import math
from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.beam_lookup import beams_before
from robolab_ros.core.perception.mapped_obstacles import far_from
from robolab_ros.core.scan import Beams

_BASELINES = (0.15, 0.3), (0.45, 0.9)  # m or rad between two scans; a door in a corridor needs the longer
_SAME_SURFACE = 0.04, 0.01  # m, and share of the range
_LARGEST_STEP = 0.3  # m between two beams on one surface
_LEAST_SHARE, _LEAST_RETURNS = 0.12, 10  # that must speak for standing; someone who keeps pace gives fewer
_HEADING_ERRORS = 0.0, 0.01, -0.01, 0.02, -0.02  # rad
_ODDS = 4  # how many times as many must speak for standing as for moving
_OFF_THE_MAP, _ON_THE_MAP = 0.5, 0.2  # m
_LEAST_FACING = 5  # returns from surfaces across the way
_APART = 0.7  # m along the way between two such surfaces
_BESIDE = 1.0  # m ahead or behind; nearer returns are so dense that their noise hides a surface's direction
_FLOOR_LINE = 0.06, 0.8  # m; the largest deviation across it, and the least along it
_BEYOND, _STRAY = 0.2, 0.15  # m past that line, and the share of its returns that may end there
_NO_WALLS = np.empty((0, 2))


class SlipDetector:
    """For one lidar. Along a bare corridor both stories fit the scans, and it says nothing."""

    def __init__(self) -> None:
        self._earlier: dict[tuple[float, float], tuple[Pose, Beams]] = {}  # by baseline

    def observe(
        self, beams: Beams, odometry: Pose, walls: Floats = _NO_WALLS, is_round: bool = False
    ) -> Pose | None:
        """The motion that the wheels have claimed since an earlier scan, if it did not happen.

        `walls` (n, 2) are the map's, in odom. No obstacle holds up the turn of a body that `is_round`,
        so a turn that it misses, as when a caster drags, does not count.
        """
        for baseline in _BASELINES:
            pose, earlier = self._earlier.setdefault(baseline, (odometry, beams))
            claimed = pose.to(odometry)
            driven = math.hypot(claimed.x, claimed.y) >= baseline[0]
            if driven or abs(claimed.yaw) >= baseline[1]:
                self._earlier[baseline] = odometry, beams
                if is_round and not driven:
                    continue
                points, mapped = beams.points, odometry.inverse().apply(walls)
                still = _standing_returns(earlier, points, claimed, driven, is_round)
                stands = len(still) > 0 and not _is_the_floor(still, points, mapped)
                if stands or (driven and door_frames_stay(earlier, points, claimed, mapped)):
                    self._earlier.clear()
                    return claimed
        return None


def _standing_returns(earlier: Beams, points: Floats, claimed: Pose, driven: bool, is_round: bool) -> Floats:
    """The points that fit the earlier scan only if the robot has stood; none unless they settle that."""
    if min(len(points), int(earlier.hit.sum())) < _LEAST_RETURNS:
        return points[:0]
    surfaces = earlier.directions[earlier.hit], earlier.ranges[earlier.hit]
    # Where beams graze a wall, returns lie far apart and a slight error of heading shifts them along it.
    least, moved = max(_LEAST_RETURNS, _LEAST_SHARE * len(points)), np.zeros(len(points), bool)
    for yaw, error in product((claimed.yaw, 0.0)[: 1 + is_round], _HEADING_ERRORS):
        moved |= _on_surfaces(
            claimed._replace(yaw=yaw + error).apply(points) - earlier.origin, *surfaces, math.inf
        )
        if np.count_nonzero(~moved) < least:
            return points[:0]
    # A round body that is caught can turn.
    turns = [claimed.yaw + error for error in _HEADING_ERRORS if driven]
    for turn in (0.0, *turns):
        stood = _on_surfaces(Pose(yaw=turn).apply(points) - earlier.origin, *surfaces, _LARGEST_STEP)
        odds = _ODDS * int(np.count_nonzero(moved & ~stood))
        if np.count_nonzero(stood & ~moved) >= max(least, odds) and stood.mean() > 0.5:
            return points[stood & ~moved]
    return points[:0]


def door_frames_stay(earlier: Beams, points: Floats, claimed: Pose, walls: Floats = _NO_WALLS) -> bool:
    """Whether the few surfaces that face a robot in a corridor say that it has not made that step.

    One alone may be someone who keeps pace, or the floor before a tilted lidar, unless it lies on the
    map's `walls` (n, 2), in the base frame.
    """
    points = points[np.abs(points[:, 0]) > np.maximum(np.abs(points[:, 1]), _BESIDE)]
    along, across = np.abs(np.diff(points, axis=0)).T
    pairs = np.flatnonzero((along < across) & (across < _LARGEST_STEP / 2))
    if len(pairs) < _LEAST_FACING / 2:
        return False
    facing = points[np.union1d(pairs, pairs + 1)]
    surfaces = np.ascontiguousarray(earlier.directions), earlier.ranges * earlier.hit

    def fits(step: Pose, turns: tuple[float, ...], largest_step: float) -> Mask:
        placed = np.concatenate([step._replace(yaw=turn).apply(facing) for turn in turns]) - earlier.origin
        return np.logical_or.reduce(_on_surfaces(placed, *surfaces, largest_step).reshape(len(turns), -1))

    stood = fits(Pose(), (0.0, claimed.yaw), 0.0)
    if np.count_nonzero(stood) < _LEAST_FACING:
        return False
    moved = fits(claimed, tuple(claimed.yaw + error for error in _HEADING_ERRORS), _LARGEST_STEP)
    standing, needed = facing[stood & ~moved], _ODDS * int(np.count_nonzero(moved & ~stood))
    if len(standing) < max(_LEAST_FACING, needed):
        return False
    surface = np.append(0, np.cumsum(np.diff(np.sort(standing[:, 0])) > _APART))
    others = len(standing) - int(np.bincount(surface).max())
    return bool(
        others >= max(_LEAST_FACING / 2, needed) or far_from(standing, walls, _ON_THE_MAP).mean() <= 0.5
    )


def _is_the_floor(points: Floats, returns: Floats, walls: Floats) -> bool:
    """A tilted lidar meets the floor in a long line that the map lacks, and that none of the returns pass."""
    least = max(_LEAST_RETURNS, len(points) / 2)  # else the mapped walls tell enough by themselves
    if not len(walls) or len(points := points[far_from(points, walls, _OFF_THE_MAP)]) < least:
        return False
    variances, directions = np.linalg.eigh(np.cov(points.T))
    across, along = np.sqrt(np.maximum(variances, 0.0))
    offset = points.mean(axis=0) @ directions[:, 0]
    passing = np.count_nonzero(returns @ directions[:, 0] * np.sign(offset) > abs(offset) + _BEYOND)
    return bool(across < _FLOOR_LINE[0] and along > _FLOOR_LINE[1] and passing <= _STRAY * len(points))


@kernel
def _on_surfaces(points: Floats, directions: Floats, ranges: Floats, largest_step: float) -> Mask:
    """Which points (n, 2), seen from the sensor, lie on what those beams hit."""
    found = np.empty(len(points), np.bool_)
    for i, before in enumerate(beams_before(points, directions)):
        first, second = ranges[before], ranges[(before + 1) % len(ranges)]
        distance = math.sqrt(points[i, 0] ** 2 + points[i, 1] ** 2)
        between = min(first, second) < distance < max(first, second) and abs(first - second) < largest_step
        slack = _SAME_SURFACE[0] + _SAME_SURFACE[1] * distance
        found[i] = between or min(abs(first - distance), abs(second - distance)) < slack
    return found
