"""What one sensor has seen, as points in a frame that does not jump."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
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
        angles = _rising_angles(beams.directions)
        rows, at_body = self._rows, np.zeros(len(self._rows), bool)
        if held:
            at_body = body.distance(pose.inverse().apply(rows[:, :2])) < settings.safety_margin
        sensor = np.array(pose @ Pose(*beams.origin.tolist()))
        if observation.kind != "bumper":  # it tells only where it is pressed
            seen, blind = beams.ranges * (beams.hit | beams.no_return), float(observation.range_min)
            _fade(rows, sensor, angles, seen, beams.hit.copy(), beams.closed, blind, at_body, 2.5 * spacing)

        marked = beams.hit & ~moving
        fresh = _averaged(angles[marked], beams.ranges[marked], sensor, spacing)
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
def _rising_angles(directions: Floats) -> Floats:
    angles = np.empty(len(directions))
    for i in range(len(directions)):
        angles[i] = math.atan2(directions[i, 1], directions[i, 0])
        if i and angles[i] < angles[i - 1]:
            angles[i] += math.tau
    return angles


@kernel
def _thinned(rows: Floats, x: float, y: float, window: float, oldest: float, spacing: float) -> Floats:
    """Of the rows that are still believed, recent and within the window, the first in each voxel."""
    kept, count = np.empty_like(rows), 0
    taken = np.full(2 * len(rows) + 1, -1)  # a hash table of voxels, with linear probing
    side = int(2 * window / spacing) + 3
    first_column, first_row = math.floor((x - window) / spacing) - 1, math.floor((y - window) / spacing) - 1
    for row in range(len(rows)):
        inside = max(abs(rows[row, 0] - x), abs(rows[row, 1] - y)) < window
        if inside and rows[row, 2] > 0 and rows[row, 3] > oldest:
            voxel = (math.floor(rows[row, 1] / spacing) - first_row) * side
            voxel += math.floor(rows[row, 0] / spacing) - first_column
            slot = voxel * 2_654_435_761 % len(taken)
            while taken[slot] not in (voxel, -1):
                slot = slot + 1 if slot + 1 < len(taken) else 0
            if taken[slot] != voxel:
                taken[slot] = voxel
                for column in range(4):
                    kept[count, column] = rows[row, column]
                count += 1
    return kept[:count]


@kernel
def _fade(
    rows: Floats,
    sensor: Floats,
    angles: Floats,
    seen: Floats,
    hit: Mask,
    closed: bool,
    blind: float,
    at_body: Mask,
    noise: float,
) -> None:
    """Lower the belief in each point that the beams on both sides of it reach."""
    x, y, yaw = sensor[0], sensor[1], sensor[2]
    for row in range(len(rows)):
        dx, dy = rows[row, 0] - x, rows[row, 1] - y
        angle = angles[0] + (math.atan2(dy, dx) - yaw - angles[0]) % math.tau
        after = np.searchsorted(angles, angle, side="right")
        if after == len(angles) and not closed:
            continue
        before, after = after - 1, after % len(angles)
        distance, free = math.sqrt(dx * dx + dy * dy), min(seen[before], seen[after])
        if free and blind <= distance <= free + (-noise if at_body[row] else noise):
            rows[row, 2] -= 1.0 if hit[before] and hit[after] else _NO_RETURN_DECAY


@kernel
def _averaged(angles: Floats, ranges: Floats, sensor: Floats, spacing: float) -> Floats:
    """Returns less than `spacing` apart become their mean, so the nearest things lose the most noise."""
    points, count, first = np.empty((len(angles), 2)), 0, 0
    while first < len(angles):
        last = first + 1
        while (
            last < len(angles)
            and (angles[last] - angles[first]) * ranges[first] < spacing
            and abs(ranges[last] - ranges[first]) < 4 * spacing
        ):
            last += 1
        points[count, 0], points[count, 1] = sensor[0], sensor[1]
        for beam in range(first, last):
            points[count, 0] += ranges[beam] * math.cos(sensor[2] + angles[beam]) / (last - first)
            points[count, 1] += ranges[beam] * math.sin(sensor[2] + angles[beam]) / (last - first)
        count, first = count + 1, last
    return points[:count]
