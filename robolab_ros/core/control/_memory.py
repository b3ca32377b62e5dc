"""What one sensor has seen, as points in a frame that does not jump."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.perception.beam_lookup import beams_before
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.scan import Beams

_NO_RETURN_DECAY = 0.1  # belief that a point loses each time a beam through it gets no return
_EXIT_STEPS = 12
_WINDOWS_OF_TRAVEL = 4  # after driving this far, odometry has drifted too much to trust an old point


class ObstacleMemory:
    """A point stays until a later scan sees past it or sees it again: what is out of sight still counts."""

    def __init__(self) -> None:
        self._rows: Floats = np.empty((0, 4))  # x, y, belief, and the distance driven when it was seen
        self.points: Floats = np.empty((0, 2))  # the rows' first two columns
        self._driven = 0.0
        self._pose: Pose | None = None

    def keep(self, mask: Mask) -> None:
        self._store(self._rows[mask])

    def move(self, drift: Pose) -> None:
        self.points = drift.apply(self.points)
        self._rows[:, :2] = self.points

    def forget_old(self, driven: float) -> None:
        """Forget what was last seen more than that many metres ago."""
        self.keep(self._rows[:, 3] >= self._driven - driven)

    def observe(self, observation: Observation, moving: Mask, held: bool, settings: DriverParameters) -> None:
        """Take what the sensor saw. The beams that end on something `moving` clear, but mark nothing.

        While the robot is `held` by the collision check, a point at its body stays until it is clearly gone.
        If each scan replaced it, the robot would creep forward on every lucky draw of the noise.
        """
        beams, pose, body = observation.beams, observation.pose, settings.body
        self._driven += pose.distance_to(self._pose or pose)
        self._pose = pose
        empty = not (np.count_nonzero(beams.hit) or np.count_nonzero(beams.too_close))
        if not len(beams.ranges) or (empty and observation.kind == "scan"):  # a dead lidar reads the same
            return
        spacing = 0.3 * settings.cell_size
        directions = np.ascontiguousarray(beams.directions)
        rows, at_body = self._rows, np.zeros(len(self._rows), bool)
        if held:
            at_body = body.distance(pose.inverse().apply(rows[:, :2])) < settings.safety_margin
        sensor = pose @ Pose(*beams.origin.tolist())
        if observation.kind != "bumper":  # it tells only where it is pressed
            seen, blind = beams.ranges * (beams.hit | beams.no_return), float(observation.range_min)
            local, hit = sensor.inverse().apply(self.points), beams.hit.copy()
            _fade(rows, local, directions, seen, hit, beams.closed, blind, at_body, 2.5 * spacing)

        marked = beams.hit & ~moving
        fresh = sensor.apply(_averaged(directions.compress(marked, axis=0), beams.ranges[marked], spacing))
        if np.count_nonzero(beams.too_close):
            fresh = np.concatenate([fresh, pose.apply(_at_the_body(beams, body))])
        new_rows = np.empty((len(fresh), 4))
        new_rows[:, :2], new_rows[:, 2], new_rows[:, 3] = fresh, 1.0, self._driven
        rows = np.concatenate([rows[at_body], new_rows, rows] if held else [new_rows, rows])
        oldest = self._driven - _WINDOWS_OF_TRAVEL * settings.window
        self._store(_thinned(rows, float(pose.x), float(pose.y), settings.window, oldest, spacing))

    def _store(self, rows: Floats) -> None:
        self._rows, self.points = rows, np.ascontiguousarray(rows[:, :2])


def _at_the_body(beams: Beams, body: Footprint) -> Floats:
    """Things too close to measure, put where those beams leave the body: the nearest that they can be."""
    directions = beams.directions[beams.too_close]
    points = np.tile(beams.origin, (len(directions), 1))
    for _ in range(_EXIT_STEPS):  # a step as long as the depth in the body cannot overshoot its edge
        points += directions * np.maximum(-body.distance(points), 0.0)[:, None]
    return points


@kernel
def _thinned(rows: Floats, x: float, y: float, window: float, oldest: float, spacing: float) -> Floats:
    """Of the rows that are still believed, recent and within the window, the first in each voxel."""
    kept, count = np.empty_like(rows), 0
    last_slot = (2 << math.ceil(np.log2(len(rows) + 1))) - 1  # Numba 0.57 has no math.log2
    taken = np.full(last_slot + 1, -1)  # a hash table of voxels, with linear probing
    side = int(2 * window / spacing) + 3
    first_column, first_row = math.floor((x - window) / spacing) - 1, math.floor((y - window) / spacing) - 1
    for row in range(len(rows)):
        inside = max(abs(rows[row, 0] - x), abs(rows[row, 1] - y)) < window
        if inside and rows[row, 2] > 0 and rows[row, 3] > oldest:
            voxel = (math.floor(rows[row, 1] / spacing) - first_row) * side
            voxel += math.floor(rows[row, 0] / spacing) - first_column
            slot = voxel * 2_654_435_761 >> 16 & last_slot
            while taken[slot] not in (voxel, -1):
                slot = (slot + 1) & last_slot
            if taken[slot] != voxel:
                taken[slot] = voxel
                for column in range(4):
                    kept[count, column] = rows[row, column]
                count += 1
    return kept[:count]


@kernel
def _fade(
    rows: Floats,
    local: Floats,
    directions: Floats,
    seen: Floats,
    hit: Mask,
    closed: bool,
    blind: float,
    at_body: Mask,
    noise: float,
) -> None:
    """Lower the belief in each point that the beams on both sides of it reach. `local` is from the sensor."""
    for row, before in enumerate(beams_before(local, directions)):
        after = before + 1 if before + 1 < len(seen) else 0
        if not (after or closed):
            continue
        distance, free = math.sqrt(local[row, 0] ** 2 + local[row, 1] ** 2), min(seen[before], seen[after])
        if free and blind <= distance <= free + (-noise if at_body[row] else noise):
            rows[row, 2] -= 1.0 if hit[before] and hit[after] else _NO_RETURN_DECAY


@kernel
def _averaged(directions: Floats, ranges: Floats, spacing: float) -> Floats:
    """Returns less than `spacing` apart become their mean, so the nearest things lose the most noise."""
    points, count, first = np.zeros((len(ranges), 2)), 0, 0
    while first < len(ranges):
        last, x, y = first + 1, directions[first, 0], directions[first, 1]
        while (
            last < len(ranges)
            and math.sqrt((directions[last, 0] - x) ** 2 + (directions[last, 1] - y) ** 2) * ranges[first]
            < spacing
            and abs(ranges[last] - ranges[first]) < 4 * spacing
        ):
            last += 1
        for beam in range(first, last):
            points[count, 0] += ranges[beam] * directions[beam, 0] / (last - first)
            points[count, 1] += ranges[beam] * directions[beam, 1] / (last - first)
        count, first = count + 1, last
    return points[:count]
