"""Dead reckoning from wheel angles."""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import Parameters, parameter

_LEEWAY = 4.0  # no wheel turns this many times faster than its top speed
_LONGEST_GAP = 10.0  # s; after a longer silence the stamps say nothing about speed
_STAMP_JITTER = 0.1  # s


@dataclass(frozen=True)
class OdometryParameters(Parameters):
    wheel_radius: float = parameter(0.038, "Radius of a wheel", "m", 0.001, 2.0)
    wheel_separation: float = parameter(0.241, "Distance between the wheels", "m", 0.005, 10.0)
    max_speed: float = parameter(
        0.3, "Top speed of a wheel; a step far beyond it is a jump", "m/s", 0.001, 20.0
    )
    wheel_noise: float = parameter(0.005, "Deviation of a wheel's travel over 1 m", "m", 0.0, 1.0)
    encoder_wrap: float = parameter(0.0, "Angle after which the counters wrap; 0 finds out", "rad", 0.0)


class WheelOdometry:
    """Follows exact arcs, and carries each wheel's error into the covariance of (x, y, yaw)."""

    def __init__(self, parameters: OdometryParameters, pose: Pose = Pose()) -> None:
        self.parameters = parameters
        self.pose = pose
        self.covariance = np.zeros((3, 3))
        self.velocity = STOP
        self._last: tuple[float, float, float] | None = None

    def forget_encoders(self) -> None:
        """Take the next reading as a first one, which moves nothing."""
        self._last, self.velocity = None, STOP

    def update(self, stamp: float, left: float, right: float) -> Pose:
        """Take the wheels' angles (rad) at a time (s)."""
        if not (math.isfinite(left) and math.isfinite(right)):
            raise InputError(f"wheel angles must be finite, not {left} and {right}")
        last, self._last = self._last, (stamp, left, right)
        if last is not None:
            elapsed = min(max(stamp - last[0], 0.0), _LONGEST_GAP)
            speeds = self.velocity.wheels(self.parameters.wheel_separation)
            left_travel = self._travel(last[1], left, speeds[0], elapsed)
            right_travel = self._travel(last[2], right, speeds[1], elapsed)
            arc = self._move(left_travel, right_travel)
            if elapsed:
                self.velocity = arc.scaled(1 / elapsed)
        return self.pose

    def _travel(self, before: float, after: float, speed: float, elapsed: float) -> float:
        """How far a wheel has rolled (m), whatever its counter did meanwhile."""
        radius, wrap = self.parameters.wheel_radius, self.parameters.encoder_wrap
        turned, expected = after - before, speed * elapsed / radius
        if wrap:
            turned = math.remainder(turned, wrap)
        elif max(abs(before), abs(after)) <= math.tau and abs(turned - expected) > math.pi:
            turned = expected + math.remainder(turned - expected, math.tau)  # an angle within one turn
        possible = _LEEWAY * self.parameters.max_speed * (elapsed + _STAMP_JITTER) / radius
        # A counter that was reset, or wrapped at a value we were not told: the wheel kept its speed.
        return radius * (turned if abs(turned) <= possible else expected)

    def _move(self, left: float, right: float) -> Velocity:
        separation = self.parameters.wheel_separation
        arc = Velocity.from_wheels(left, right, separation)
        before, self.pose = self.pose, self.pose.advance(*arc)
        dx, dy, heading = self.pose.x - before.x, self.pose.y - before.y, before.yaw + arc.turn / 2
        by_pose = np.array([[1, 0, -dy], [0, 1, dx], [0, 0, 1]])
        ahead, swing = np.array([math.cos(heading), math.sin(heading), 0]), np.array([-dy / 2, dx / 2, 1])
        by_wheels = np.array([ahead / 2 - swing / separation, ahead / 2 + swing / separation]).T
        variances = self.parameters.wheel_noise**2 * np.abs([left, right])
        self.covariance = by_pose @ self.covariance @ by_pose.T + (by_wheels * variances) @ by_wheels.T
        return arc
