"""The job of driving onto a dock that is in view."""

import math

from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job
from robolab_ros.core.dock import DockShape
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jobs import ARRIVED, Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.dock import find_dock, fit_dock
from robolab_ros.core.perception.observations import Observation

_FIRST_SIGHTINGS = 4  # before it moves
_LEAST_GAIN = 0.12  # by which a sighting moves the estimate
_OUTLIER = 0.1  # m from the estimate
_STANDS_AFTER, _GIVES_UP_AFTER = 1.0, 5.0  # s without a sighting
_BLIND_FINISH = 0.5  # radii before the end; a camera may lose its marker there
_LOOK_AHEAD = 0.55  # radii
_SPEED = 0.6  # radii in a second
_HEADING_GAIN = 3.0  # 1/s
_SHARP_TURN = 0.5  # rad; at this error in heading it only turns
_CONTACT_ZONE = 0.03  # m before the end, in which the collision check lets it touch the dock
_STOP_SHORT, _STOP_ANGLE = 0.003, 0.015  # m and rad
_MISS = 0.012  # m


class Dock(Job):
    """It steers onto the dock's axis, follows that to the docked pose, and squares up there."""

    def __init__(self, expected: Pose, shape: DockShape, body: Footprint) -> None:
        """`expected` is the docked pose in the odom frame, as far as it is known."""
        self._shape, self._docked = shape, shape.docked_pose(body)
        self._target, self._sightings, self._unseen_for = expected, 0, 0.0
        self._detected_outside = self._there = False

    def observe(self, observation: Observation) -> None:
        if observation.kind != "scan" or self._detected_outside:
            return
        beams, guess = observation.beams, observation.pose.to(self._target @ self._docked.inverse())
        tracked = fit_dock(beams, self._shape, guess) if self._sightings else None
        if found := tracked or find_dock(beams, self._shape, guess):
            self._sighted(observation.pose @ found @ self._docked)

    def detected(self, docked: Pose) -> None:
        """Take the docked pose from another detector, and from now on no longer from the scans."""
        if not self._detected_outside:
            self._detected_outside, self._sightings = True, 0
        self._sighted(docked)

    def steer(self, state: ControlInput) -> Velocity:
        off, radius = self._target.to(state.pose), state.settings.robot_radius
        sure = self._sightings >= _FIRST_SIGHTINGS
        self._unseen_for = (
            0.0 if sure and -off.x < _BLIND_FINISH * radius else self._unseen_for + state.elapsed
        )
        if self._unseen_for > _GIVES_UP_AFTER:
            self.outcome = Outcome(Cause.DOCK_NOT_SEEN, "it does not see the dock")
        if not sure or self._unseen_for > _STANDS_AFTER:
            return STOP
        self.padding = -_CONTACT_ZONE - state.settings.safety_margin if -off.x < _CONTACT_ZONE else 0.0
        self._there |= -off.x < _STOP_SHORT
        if self._there:
            return self._square_up(off, state)
        error = wrap_angle(math.atan2(-off.y, _LOOK_AHEAD * radius) - off.yaw)
        speed = min(_SPEED * radius, state.settings.approach_speed(-off.x) / 2)
        turn = math.copysign(min(_HEADING_GAIN * abs(error), abs(state.settings.spin(error).turn)), error)
        return Velocity(speed * max(1 - abs(error) / _SHARP_TURN, 0.0), turn)

    def remaining(self, pose: Pose) -> float:
        return pose.distance_to(self._target)

    def give_up(self, state: ControlInput, circling: bool) -> Outcome:
        return Outcome(Cause.BLOCKED, "something is in the way to the dock")

    def _sighted(self, docked: Pose) -> None:
        if self._sightings and self._target.distance_to(docked) > _OUTLIER:
            self._sightings = min(self._sightings, _FIRST_SIGHTINGS + 2) - 1  # the dock may have been pushed
            return
        self._sightings, self._unseen_for = self._sightings + 1, 0.0
        self._target = self._target.interpolate(docked, max(1 / self._sightings, _LEAST_GAIN))

    def _square_up(self, off: Pose, state: ControlInput) -> Velocity:
        if (miss := math.hypot(off.x, off.y)) > _MISS:
            self.outcome = Outcome(Cause.DOCK_MISSED, f"it missed the dock by {100 * miss:.1f} cm")
        elif abs(off.yaw) > _STOP_ANGLE:
            return STOP if state.velocity.forward else state.settings.spin(-off.yaw).scaled(0.5)
        elif state.at_rest:
            self.outcome = ARRIVED
        return STOP
