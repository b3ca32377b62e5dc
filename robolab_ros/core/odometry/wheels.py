"""Dead reckoning from wheel angles."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.gyro import Gyroscope
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import Parameters, parameter

_LEEWAY = 4.0  # no wheel turns this many times faster than its top speed
_STAMP_JITTER = 0.1  # s
_SILENCE = 0.5  # s between readings, in which the robot may have done anything
_UNSEEN_SWERVE = 0.25  # deviation of the position after a silence, for each metre rolled in it
_NEAR_ZERO = 0.05  # rad
_LARGEST_ANGLE = 1e12  # rad; a float counts no encoder steps beyond it


@dataclass(frozen=True)
class OdometryParameters(Parameters):
    """The sizes of the wheels, and the errors to expect of them."""

    wheel_radius: float = parameter(0.038, "Radius of a wheel", "m", 0.001, 2.0)
    wheel_separation: float = parameter(0.241, "Distance between the wheels", "m", 0.005, 10.0)
    max_speed: float = parameter(
        0.3, "Top speed of a wheel; a step far beyond it is a jump", "m/s", 0.001, 20.0
    )
    wheel_noise: float = parameter(0.005, "Deviation of a wheel's travel over 1 m", "m", 0.0, 1.0)
    encoder_wrap: float = parameter(0.0, "Angle after which the counters wrap; 0 finds out", "rad", 0.0)
    distance_scale: float = parameter(1.0, "Calibration: true distance over the wheels'", "", 0.1, 10.0)
    turn_scale: float = parameter(1.0, "Calibration: true turn over the wheels'", "", 0.1, 10.0)
    turn_per_metre: float = parameter(
        0.0, "Calibration: turn to the left that they miss", "rad/m", -10.0, 10.0
    )


class Encoders(NamedTuple):
    """The angles of both wheels at one time."""

    stamp: float  # s
    left: float  # rad
    right: float


def lever(start: Pose, end: Pose) -> Floats:
    """How an error (x, y, yaw) of one pose shows in another that is fixed to it."""
    return np.array([[1.0, 0.0, start.y - end.y], [0.0, 1.0, end.x - start.x], [0.0, 0.0, 1.0]])


def carried(covariance: Floats, start: Pose, end: Pose) -> Floats:
    """A pose's covariance after a faultless move: an error of heading has become one of position."""
    by_start = lever(start, end)
    return by_start.dot(covariance).dot(by_start.T)


class WheelOdometry:
    """Follows exact arcs, and carries each wheel's error into the covariance of (x, y, yaw)."""

    def __init__(self, parameters: OdometryParameters, pose: Pose = Pose()) -> None:
        self.parameters = parameters
        self.pose = pose
        self.covariance: Floats = np.zeros((3, 3))
        self.velocity = STOP
        self.encoders: Encoders | None = None  # the last reading; the first one moves nothing
        self.gyro: Gyroscope | None = None  # if there is one, it gives the turns
        self.jumps = 0  # readings that no wheel could have given
        self.moved = 0.0, 0.0  # m forward and rad to the left, all added up
        self.turn_bias = 0.0, 0.0  # rad that are added for each of those
        self.distance_bias = 0.0  # the share that is added to each distance
        self._speeds: tuple[float, float] | None = None  # the last reading, if it had no angles
        self._one_turn = False  # the counters have been seen to wrap after one turn

    def update(self, stamp: float, left: float, right: float) -> Pose:
        """Take the wheels' angles (rad) at a time (s)."""
        if not (abs(left) < _LARGEST_ANGLE and abs(right) < _LARGEST_ANGLE):
            raise InputError(
                f"wheel angles must be finite and below {_LARGEST_ANGLE:g}, not {left} and {right}"
            )
        last, self.encoders = self.encoders, Encoders(stamp, left, right)
        if last is None:
            return self.pose
        elapsed = max(stamp - last.stamp, 0.0)
        if elapsed > _SILENCE:
            self.velocity = STOP
            if max(abs(left), abs(right)) < _NEAR_ZERO < max(abs(last.left), abs(last.right)) / 2:
                self.jumps += 1  # the base was restarted, and counts from zero again
                return self.pose
        p = self.parameters
        speeds = self.velocity.wheels(p.wheel_separation)
        left_travel = self._travel(last.left, left, speeds[0], elapsed)
        right_travel = self._travel(last.right, right, speeds[1], elapsed)
        forward, turn = Velocity.from_wheels(left_travel, right_travel, p.wheel_separation)
        arc = Velocity(p.distance_scale * forward, p.turn_scale * turn + p.turn_per_metre * forward)
        rolling = bool(left_travel or right_travel)
        if self.gyro:
            arc = Velocity(arc.forward, self.gyro.turn(stamp, arc.turn, rolling))
        if rolling or arc.turn:
            (forward, turn), (bend, stretch) = arc, self.turn_bias
            self.moved = self.moved[0] + forward, self.moved[1] + turn
            arc = Velocity(forward * (1 + self.distance_bias), turn + bend * forward + stretch * turn)
            self._move(arc, abs(left_travel), abs(right_travel))
        if elapsed > _SILENCE:
            self.covariance = self.covariance + np.diag([1.0, 1.0, 0.0]) * (_UNSEEN_SWERVE * arc.forward) ** 2
        if elapsed:
            self.velocity = arc.scaled(1 / elapsed)
        return self.pose

    def update_from_speeds(self, stamp: float, left: float, right: float) -> Pose:
        """For a base that reports no angles: take the wheels' speeds (rad/s), and integrate them."""
        if not (abs(left) < _LARGEST_ANGLE and abs(right) < _LARGEST_ANGLE):
            raise InputError(
                f"wheel speeds must be finite and below {_LARGEST_ANGLE:g}, not {left} and {right}"
            )
        last = self.encoders or Encoders(stamp, 0.0, 0.0)
        left_before, right_before = self._speeds or (left, right)
        elapsed = min(max(stamp - last.stamp, 0.0), _SILENCE)  # silent wheels stop
        self._speeds = left, right
        return self.update(
            stamp,
            last.left + elapsed * (left_before + left) / 2,
            last.right + elapsed * (right_before + right) / 2,
        )

    def velocity_variances(self, window: float) -> tuple[float, float]:
        """Of the forward speed and of the turn rate, each averaged over so many seconds."""
        separation = self.parameters.wheel_separation
        both = self.parameters.wheel_noise**2 * sum(map(abs, self.velocity.wheels(separation))) / window
        return both / 4, both / separation**2

    def _travel(self, before: float, after: float, speed: float, elapsed: float) -> float:
        """How far a wheel has rolled (m), whatever its counter did meanwhile."""
        radius, wrap = self.parameters.wheel_radius, self.parameters.encoder_wrap
        turned, expected = after - before, speed * elapsed / radius
        top_rate = self.parameters.max_speed / radius
        if max(abs(before), abs(after)) > math.tau + _NEAR_ZERO:
            self._one_turn = False
        elif abs(turned - expected) > math.pi and abs(turned) > 1.25 * top_rate * elapsed > 0:
            self._one_turn = True
        if wrap or self._one_turn:
            turned = expected + math.remainder(turned - expected, wrap or math.tau)
        if abs(turned) > _LEEWAY * top_rate * (elapsed + _STAMP_JITTER):
            self.jumps += 1  # a counter was reset, or wrapped at a value we were not told
            return radius * expected
        return radius * turned

    def _move(self, arc: Velocity, left_rolled: float, right_rolled: float) -> None:
        before, self.pose = self.pose, self.pose.advance(*arc)
        dx, dy, heading = self.pose.x - before.x, self.pose.y - before.y, before.yaw + arc.turn / 2
        # A wheel that rolls too far pushes the robot ahead, and swings it toward the other wheel.
        ahead_x, ahead_y, errors = math.cos(heading) / 2, math.sin(heading) / 2, []
        for side, rolled in ((-1, left_rolled), (1, right_rolled)):
            slip = self.parameters.wheel_noise * math.sqrt(rolled)
            swing = side / self.parameters.wheel_separation
            errors.append(
                [slip * (ahead_x - swing * dy / 2), slip * (ahead_y + swing * dx / 2), slip * swing]
            )
        by_wheels = np.array(errors)
        self.covariance = carried(self.covariance, before, self.pose) + by_wheels.T.dot(by_wheels)
