"""Finds the sectors in which a lidar is blind, as under a cover or behind dirt.

A covered beam may read like open space. It is suspected when it falls silent at once with its neighbours, or
stays silent where the map has a wall. A dark wall does that too, but it does not turn with the robot: a
sector is cleared as soon as returns come from within it.
"""

import math

import numpy as np
from scipy import ndimage

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.perception.observations import Coverage, Observation

_BINS = 180
_STEP = math.tau / _BINS
_NARROWEST = 8  # bins; past a narrower sector, such as a post's, the beams beside it see enough
_EDGE = 2  # bins by which deskewing moves a sector's edge
_SURE_RANGE = 0.8  # share of the range within which a wall must return
_SILENT_FOR = 1.0  # m of driving
_LEAST_CONTRADICTED = 6  # bins


class BlindSectors:
    """For one lidar. Bearings are in the base frame, from the sensor."""

    def __init__(self) -> None:
        self.sectors: list[Coverage] = []
        self._blind = np.zeros(_BINS, bool)
        self._silent_for = np.full(
            _BINS, _SILENT_FOR
        )  # m driven while a return was due; at first, all are unproven
        self._last: tuple[Pose, Floats] | None = None  # a scan's pose, and each bin's nearest return
        self._has_no_returns = False  # else NaN may be this lidar's word for open space
        self._cropped: Mask | None = None  # behind the robot and void from the start, as a filter leaves it

    def observe(self, observation: Observation, walls: Floats) -> Mask:
        """Which of its beams are blind. `walls` (n, 2) is where the map has surfaces, in odom."""
        beams, pose, sure = observation.beams, observation.pose, _SURE_RANGE * observation.range_max
        bins = _bins(beams.directions)
        self._has_no_returns |= bool(beams.no_return.any())
        covered, spoke, told = (
            np.bincount(bins[mask], minlength=_BINS) > 0
            for mask in (slice(None), beams.hit | beams.too_close, beams.no_return)
        )
        if len(bins) < _BINS * covered.mean() * 0.9 or len(bins) < 4 * _NARROWEST:
            return np.zeros(len(bins), bool)
        nearest = np.full(_BINS, math.inf)
        np.minimum.at(nearest, bins[beams.hit], beams.ranges[beams.hit])
        (before, earlier), self._last = self._last or (pose, nearest), (pose, nearest)
        silent = covered & ~spoke
        void = silent & ~told & self._has_no_returns
        if self._cropped is None:
            self._cropped = ~spoke & ~told & (np.abs(np.arange(_BINS) + 0.5 - _BINS / 2) > _BINS / 4)
        self._silent_for[spoke] = 0.0
        runs = _runs(silent)
        if not (runs or self.sectors):
            return np.zeros(len(bins), bool)

        seen = pose.inverse().apply(walls) - beams.origin
        due = np.bincount(_bins(seen[np.hypot(*seen.T) < sure]), minlength=_BINS) > 0
        self._silent_for[due & silent] += pose.distance_to(before)
        # What the last scan saw there, and would still, however the robot has turned.
        sway = _EDGE + math.ceil(abs(wrap_angle(pose.yaw - before.yaw)) / _STEP)
        vanished = (
            ndimage.maximum_filter1d(
                ndimage.minimum_filter1d(earlier, 3, mode="wrap"), 2 * sway + 1, mode="wrap"
            )
            < sure
        )
        contradicted = vanished | (void & ~self._cropped) | (due & (self._silent_for >= _SILENT_FOR))
        blind = np.zeros(_BINS, bool)
        for old in _runs(self._blind):
            if np.count_nonzero(spoke[old[_EDGE:-_EDGE]]) >= 2:
                self._silent_for[old] = 0.0
                contradicted[old] &= void[old]
            else:
                blind[old] = True
        for run in runs:
            if (
                len(found := np.flatnonzero(contradicted[run] & ~blind[run]))
                >= _LEAST_CONTRADICTED - 2 * _EDGE * vanished[run].any()
            ):
                exact = void[run].any() and self._has_no_returns
                blind[run[found[0] : found[-1] + 1] if exact else run] = True
        self._blind = blind
        self.sectors = [_sector(run, beams.origin, observation.source) for run in _runs(blind)]
        return blind[bins] & ~beams.hit


def _bins(directions: Floats) -> Ints:
    return ((np.arctan2(directions[:, 1], directions[:, 0]) + math.pi) / _STEP).astype(int) % _BINS


def _runs(mask: Mask) -> list[Ints]:
    """The bins of each wide run, counter-clockwise."""
    bins = np.flatnonzero(np.roll(mask, -(start := int(mask.argmin())))) + start
    return [
        run % _BINS for run in np.split(bins, np.flatnonzero(np.diff(bins) > 1) + 1) if len(run) >= _NARROWEST
    ]


def _sector(run: Ints, origin: Floats, source: str) -> Coverage:
    first, width = float(run[0]) * _STEP - math.pi, len(run) * _STEP
    ends = (f"{math.degrees(wrap_angle(angle)):.0f}" for angle in (first, first + width))
    reason = f"the lidar on {source.split()[0]} is blind from {next(ends)} to {next(ends)} degrees"
    return Coverage(Pose(float(origin[0]), float(origin[1]), first + width / 2), width, math.inf, reason)
