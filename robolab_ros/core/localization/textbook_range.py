"""Monte Carlo localization from one range sensor as it is taught: a particle is kept or discarded."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.localization.particles import check_pose
from robolab_ros.core.localization.single_range import RangeLocalizer
from robolab_ros.core.scan import Beams, Scan

_SURE_AFTER = 60  # readings that a gathered cloud has survived


class KeepOrDiscardLocalizer(RangeLocalizer):
    """Used as `RangeLocalizer` is. It has no weights, so one stray reading can discard the right pose."""

    _survived = 0

    def update(self, reading: Scan, odometry: Pose, field_of_view: float = 0.0) -> Pose | None:
        """Move, keep the good particles, and copy them. A beam is one ray here, however wide it is."""
        check_pose(odometry, "odometry")
        self._filtered_at = self._filtered_at or odometry
        step, beam = self._filtered_at.to(odometry), reading.beams()
        if not (beam.hit[0] and self._has_moved(reading.mount, odometry)):
            self.pose = self.pose and self._estimate @ step
            return self.pose
        self._read_at[reading.mount] = self._filtered_at = odometry
        count, moved = len(self._cloud), self._moved(step)
        good = moved[self._are_good(moved, beam)]
        if len(good):
            self._cloud = good[np.arange(count) % len(good)]
        else:
            self._cloud = self._floor.anywhere(count, self._rng)
        self._estimate, self._gathered = self._densest()
        self._survived = self._survived + 1 if self._gathered > 0.9 else 0
        self.pose, self.fit, self.updates = self._estimate, len(good) / count, self.updates + 1
        return self.pose

    @property
    def localized(self) -> bool:
        return self._gathered > 0.9 and self._survived >= _SURE_AFTER

    def _moved(self, step: Pose) -> Floats:
        """Each particle makes odometry's step, with errors of its own that are within the tolerance."""
        if self._motion_model:
            return self._motion_model.sample(self._cloud, step, self._rng)
        tolerance, (x, y, yaw) = self._parameters.range_tolerance, self._cloud.T
        errors = 1 + self._rng.uniform(-tolerance, tolerance, (2, len(x)))
        distance, turn = math.hypot(step.x, step.y) * errors[0], step.yaw * errors[1]
        course = yaw + math.atan2(step.y, step.x)
        return np.column_stack(
            [x + distance * np.cos(course), y + distance * np.sin(course), wrap_angle(yaw + turn)]
        )

    def _are_good(self, particles: Floats, beam: Beams) -> Mask:
        """Not in an obstacle, and with a wall at the distance that was read, within the tolerance."""
        angle, d = math.atan2(beam.directions[0, 1], beam.directions[0, 0]), beam.ranges[0]
        expected = self._floor.ranges(particles, beam.origin, np.array([angle]))
        return self._floor.contains(particles) & (np.abs(expected - d) < self._parameters.range_tolerance * d)
