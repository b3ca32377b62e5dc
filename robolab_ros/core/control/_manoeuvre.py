"""Drives a path of straight legs, forward or in reverse, and turns on the spot, exactly as it is given."""

import math
from itertools import pairwise

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._swept_body import body_gaps
from robolab_ros.core.control.braking import is_clear
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.pure_pursuit import speed_for_room
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_HEADING_TOLERANCE = 0.02  # rad
_POSITION_TOLERANCE = 0.015  # radii
_HEADING_GAIN = 3.0  # 1/s
_LOOK_AHEAD = 1.5  # radii; a shorter one would swing the ends of the body out
_REVERSE_SHARE = 0.5  # of the top speed


class Manoeuvre:
    def __init__(self, poses: Floats) -> None:
        """Neighbours among the poses (n, 3) share either their place or their heading."""
        self._legs = list(pairwise(Pose(*pose) for pose in poses.tolist()))

    @property
    def finished(self) -> bool:
        return not self._legs

    @property
    def reverses(self) -> bool:
        """A leg in reverse is still to come."""
        return any(start.to(end).x < -1e-6 for start, end in self._legs)

    @property
    def points(self) -> Floats:
        return np.array([end[:2] for _, end in self._legs]).reshape(-1, 2)

    def is_blocked(self, state: ControlInput) -> bool:
        """Whether a later leg runs into something that has been seen since it was planned."""
        arcs = ((start, start.to(end)) for start, end in self._legs[1:])
        return not all(is_clear(at, arc.x, arc.yaw, state.near, 0.0, state.settings) for at, arc in arcs)

    def steer(self, state: ControlInput) -> Velocity:
        while self._legs:
            start, end = self._legs[0]
            on_the_spot = start.distance_to(end) < 1e-6
            velocity = self._turn(end, state) if on_the_spot else self._drive(start, end, state)
            if velocity is not None:
                return velocity
            del self._legs[0]
        return STOP

    def _turn(self, end: Pose, state: ControlInput) -> Velocity | None:
        error = wrap_angle(end.yaw - state.pose.yaw)
        if abs(error) < _HEADING_TOLERANCE:
            return None
        return STOP if state.velocity.forward else state.settings.spin(error)

    def _drive(self, start: Pose, end: Pose, state: ControlInput) -> Velocity | None:
        settings, off = state.settings, end.to(state.pose)
        direction = math.copysign(1.0, start.to(end).x)
        left = -direction * off.x
        if left < _POSITION_TOLERANCE * settings.robot_radius:
            return None
        gap = body_gaps(
            np.array([state.pose], float), settings.body.corners, state.near, settings.robot_radius
        )
        speed = min(
            settings.max_speed * (1.0 if direction > 0 else _REVERSE_SHARE),
            settings.approach_speed(left),
            float(speed_for_room(gap - settings.safety_margin, settings)[0]),
        )
        heading = -direction * math.atan2(off.y, _LOOK_AHEAD * settings.robot_radius)
        return Velocity(direction * speed, _HEADING_GAIN * (heading - off.yaw))
