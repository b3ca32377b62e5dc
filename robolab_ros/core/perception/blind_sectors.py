"""Finds the sectors in which a lidar is blind, as under a cover or behind dirt.

A covered beam may read like open space. It is suspected when it falls silent at once with its neighbours, or
stays silent where the map has a wall. A dark wall does that too, but it does not turn with the robot: a
sector is cleared as soon as returns come from within it.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.observations import Coverage, Observation

_BINS = 180
_STEP = math.tau / _BINS
_BEARINGS = (np.arange(_BINS) + 0.5) * _STEP - math.pi
_DIRECTIONS = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
_NARROWEST = 8  # bins; past a narrower sector, such as a post's, the beams beside it see enough
_EDGE = 2  # bins by which deskewing moves a sector's edge
_SURE_RANGE = 0.8  # share of the range within which a wall must return
_SILENT_FOR = 1.0  # m of driving with no return, after which a mapped wall counts against a bin
_TRUSTED_FOR = 1.0  # m more, once that has been a false alarm
_LEAST_CONTRADICTED = 6  # bins
_CLEARED_BY = 3  # returns


class BlindSectors:
    """For one lidar. Bearings are in the base frame, from the sensor."""

    def __init__(self) -> None:
        self.sectors: list[Coverage] = []
        self._blind = np.zeros(_BINS, bool)  # the silent runs that have suspects in them
        self._suspects = np.zeros(_BINS, bool)  # those that should have had a return
        self._silent_for = np.full(_BINS, _SILENT_FOR)  # m driven with no return; none is proven yet
        self._returns = np.zeros(_BINS, int)  # that each suspect has had since
        self._last: tuple[Pose, Floats] | None = None  # a scan's pose, and each bin's nearest return
        self._has_no_returns = False  # else NaN may be this lidar's word for open space
        self._cropped: Mask | None = None  # not ahead, and void from the start, as a filter leaves it

    @property
    def test_turn(self) -> float:
        """The turn (rad) that points the foremost suspect beams at something which other beams see."""
        if self._last is None or not self._suspects.any():
            return 0.0
        suspects, seen = _BEARINGS[self._suspects], _BEARINGS[self._last[1] < math.inf]
        turns = wrap_angle(seen - suspects[np.abs(suspects).argmin()])
        turn = float(turns[np.abs(turns).argmin()]) if len(turns) else math.pi / 2
        return turn + math.copysign(_NARROWEST * _STEP, turn)

    def observe(self, observation: Observation, walls: Floats) -> Mask:
        """Which of its beams are blind. `walls` (n, 2) is where the map has surfaces, in odom."""
        beams, pose, sure = observation.beams, observation.pose, _SURE_RANGE * observation.range_max
        if len(beams.hit) < 4 * _NARROWEST:
            return np.zeros(len(beams.hit), bool)
        bins = _bins(np.ascontiguousarray(beams.directions))
        nearest, told, silent = _summary(bins, beams.ranges, beams.hit | beams.too_close, beams.no_return)
        (before, earlier), self._last = self._last or (pose, nearest), (pose, nearest)
        spoke = nearest < math.inf
        self._has_no_returns = self._has_no_returns or bool(told.any())
        if self._cropped is None:
            self._cropped = ~spoke & ~told & (np.abs(_BEARINGS) > math.pi / 4)
        self._silent_for[spoke & (self._silent_for > 0)] = 0.0
        runs = _runs(silent)
        if not (len(runs) or self.sectors):
            return np.zeros(len(bins), bool)

        mount = Pose(*beams.origin.tolist())
        from_sensor, was_seen = (pose @ mount).inverse(), earlier < sure
        due = _directions_of(from_sensor.apply(walls), sure)
        self._silent_for[silent] += pose.distance_to(before)
        last_returns = (from_sensor @ before @ mount).apply(_DIRECTIONS[was_seen] * earlier[was_seen, None])
        vanished = _surely_seen(_directions_of(last_returns, sure), _EDGE + 1)
        void = silent & ~told & self._has_no_returns
        contradicted = vanished | (void & ~self._cropped) | (due & (self._silent_for >= _SILENT_FOR))
        if self.sectors or np.count_nonzero(contradicted & silent):
            sway = _EDGE + int(abs(before.to(pose).yaw) / _STEP)
            self._review(runs, spoke, contradicted, vanished, void, sway)
            self.sectors = [_sector(run, beams.origin, observation.source) for run in _runs(self._blind)]
        return self._blind[bins] & ~beams.hit

    def _review(
        self, runs: Ints, spoke: Mask, contradicted: Mask, vanished: Mask, void: Mask, sway: int
    ) -> None:
        """Clear the sectors that have had returns, and add the silent runs that should have had some.

        While the robot turns, a sector's edges may `sway` by so many bins.
        """
        for old in map(_bins_of, _runs(self._blind)):
            suspects = old[_EDGE:-_EDGE][self._suspects[old[_EDGE:-_EDGE]]]
            inner = suspects[np.isin(suspects, old[sway:-sway])]
            suspects = inner if len(inner) else suspects
            self._returns[suspects] += spoke[suspects]
            if self._returns[suspects].sum() >= min(len(suspects), _CLEARED_BY):
                self._silent_for[old], contradicted[old], self._blind[old] = -_TRUSTED_FOR, void[old], False
        self._suspects &= self._blind
        self._returns *= self._blind
        for run in map(_bins_of, runs):
            if sway > _EDGE and self._blind[run].any():
                continue
            found = np.flatnonzero(contradicted[run])
            if len(found) >= _LEAST_CONTRADICTED - 2 * vanished[run].any():
                self._suspects[run[found]] = True
                self._blind[run[found[0] : found[-1] + 1] if void[run[found]].all() else run] = True


@kernel
def _bins(directions: Floats) -> Ints:
    bins = np.empty(len(directions), np.int64)
    for i in range(len(directions)):
        bins[i] = int((math.atan2(directions[i, 1], directions[i, 0]) + math.pi) / _STEP) % _BINS
    return bins


@kernel
def _directions_of(points: Floats, reach: float) -> Mask:
    """The bins that hold one of the points within reach."""
    held = np.zeros(_BINS, np.bool_)
    held[_bins(points[points[:, 0] ** 2 + points[:, 1] ** 2 < reach * reach])] = True
    return held


@kernel
def _summary(bins: Ints, ranges: Floats, returned: Mask, no_return: Mask) -> tuple[Floats, Mask, Mask]:
    """For each bin: its nearest return, whether a beam says that it had none, and whether all are silent."""
    nearest, told, covered = np.full(_BINS, np.inf), np.zeros(_BINS, np.bool_), np.zeros(_BINS, np.bool_)
    for beam, i in enumerate(bins):
        covered[i], told[i] = True, told[i] or no_return[beam]
        if returned[beam]:
            nearest[i] = min(nearest[i], ranges[beam])
    return nearest, told, covered & (nearest == np.inf)


@kernel
def _surely_seen(seen: Mask, sway: int) -> Mask:
    """The bins that still face something seen after a turn by so many bins either way. One may drop out."""
    sure = np.ones(_BINS, np.bool_)
    for i in range(_BINS):
        if not (seen[i - 1] or seen[i] or seen[(i + 1) % _BINS]):
            for near in range(i - sway, i + sway + 1):
                sure[near % _BINS] = False
    return sure


@kernel
def _runs(mask: Mask) -> Ints:
    """The first bin and the length (n, 2) of each wide run, counter-clockwise."""
    runs, count, length, start = np.empty((_BINS, 2), np.int64), 0, 0, int(mask.argmin())
    for i in range(start, start + _BINS + 1):
        if i < start + _BINS and mask[i % _BINS]:
            length += 1
        else:
            runs[count, 0], runs[count, 1] = i - length, length
            count, length = count + (length >= _NARROWEST), 0
    return runs[:count]


def _bins_of(run: Ints) -> Ints:
    return np.arange(run[0], run[0] + run[1]) % _BINS


def _sector(run: Ints, origin: Floats, source: str) -> Coverage:
    first, width = float(run[0]) * _STEP - math.pi, float(run[1]) * _STEP
    ends = (f"{math.degrees(wrap_angle(angle)):.0f}" for angle in (first, first + width))
    reason = f"the lidar on {source.split()[0]} is blind from {next(ends)} to {next(ends)} degrees"
    middle = wrap_angle(first + width / 2)
    return Coverage(Pose(float(origin[0]), float(origin[1]), middle), width, math.inf, reason)
