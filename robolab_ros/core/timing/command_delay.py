"""The delay from a velocity command to the wheels, and where the robot will be when it has passed.

A model of the base follows the commands at once, within its acceleration. The real base does the same
some time later, so the delay is the shift in time that best lays odometry over the model's track.
"""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.timing.pose_history import PoseHistory

UNMEASURED_DELAY = 0.1  # s that is assumed for steering until the delay is measured
UNMEASURED_SAFE_DELAY = 0.3  # s that is assumed for braking
_DELAYS = np.linspace(0.0, 0.8, 81)  # s
_INTERVAL = 0.08  # s; odometry's speeds are taken over at least this long
_MODEL_STEP = 0.05  # s
_MEMORY = 150  # intervals with a change of speed
_GAINS = 0.85, 1.15  # odometry's speed over the commanded one
_MEASURED_WITHIN = 0.12  # s between the shortest and the longest delay that fit
_LONGEST_PREDICTION = 1.5  # s


@dataclass(frozen=True)
class DelayOptions(Parameters):
    command_delay: float = parameter(
        -1.0, "From cmd_vel to the wheels; negative to measure it from odometry", "s", -1.0, 1.0
    )


class CommandDelay:
    """Times are in seconds, on the clock of odometry's stamps."""

    def __init__(self, limits: DriveLimits, given: float = -1.0) -> None:
        self.limits = limits
        self.given = given  # s; negative to measure
        self._estimate: tuple[float, float] | None = None  # the best delay, and the longest that fits
        self._weight = 0.0  # how many intervals the sums hold
        self._sums = np.zeros((3, 2, len(_DELAYS)))  # of model x model, model x odometry, odometry x odometry
        self._model = PoseHistory(5.0)
        self.time_jumped()

    @property
    def measured(self) -> bool:
        return self._estimate is not None

    @property
    def delay(self) -> float:
        """The best estimate, for steering."""
        return self.given if self.given >= 0 else self._estimate[0] if self._estimate else UNMEASURED_DELAY

    @property
    def safe_delay(self) -> float:
        """The longest delay that odometry does not rule out, for braking."""
        if self.given >= 0:
            return self.given
        return self._estimate[1] if self._estimate else UNMEASURED_SAFE_DELAY

    @property
    def velocity(self) -> Velocity:
        """What the wheels will be doing when the last command reaches them."""
        return self._velocity

    def time_jumped(self) -> None:
        """Forget the commands in flight. What has been measured stays."""
        self._model.clear()
        self._pose, self._velocity, self._command = Pose(), STOP, STOP
        self._commanded = self._time = self._compared = -math.inf

    def sent(self, time: float, command: Velocity) -> None:
        self._advance(time)
        self._command, self._commanded = self.limits.within_speed(command), time

    def predict(self, odometry: PoseHistory, now: float) -> Pose:
        """The base's pose when a command that is sent now takes effect. Odometry must not be empty."""
        self._advance(now)
        newest = min(odometry.end, now)
        done = self._model.pose(max(newest - self.delay, now - _LONGEST_PREDICTION))
        return odometry.pose(newest) @ done.to(self._pose)

    def update(self, odometry: PoseHistory, now: float) -> None:
        """Compare the odometry that has come since the last call with the commands."""
        self._advance(now)
        times = self._new_times(odometry, now)
        if len(times) < 2:
            return
        self._compared = times[-1]
        seen = self._wheel_speeds(odometry.at(times), times)  # (intervals, 2)
        expected = self._wheel_speeds(self._model.at(times - _DELAYS[:, None]), times)  # (delays, ...)
        # At a steady speed all delays fit alike. A base that stands is blocked, or obeys someone else.
        changing = np.ptp(expected, axis=0).max(axis=1) > 0.03 * self.limits.max_speed
        useful = changing & (seen.any(axis=1) | (expected == 0).all(axis=2).any(axis=0))
        useful &= np.abs(seen).max(axis=1) < 2 * self.limits.max_speed
        if not useful.any():
            return
        seen, expected = np.broadcast_to(seen[useful], expected[:, useful].shape), expected[:, useful]
        fading = (1 - 1 / _MEMORY) ** useful.sum()
        products = np.array([expected * expected, expected * seen, seen * seen])
        self._sums = fading * self._sums + products.sum(axis=2).transpose(0, 2, 1)
        self._weight = fading * self._weight + useful.sum()
        self._decide()

    def _decide(self) -> None:
        model, both, odometry = self._sums
        gains = np.clip(both / np.maximum(model, 1e-12), *_GAINS)
        errors = (odometry - 2 * gains * both + gains**2 * model).sum(axis=0)
        best = int(errors.argmin())
        # Errors of neighbouring intervals are correlated, so the confidence interval is drawn wide.
        noise = max(errors[best] / self._weight, (0.01 * self.limits.max_speed) ** 2)
        fitting = _DELAYS[errors <= errors[best] + 9 * noise]
        explained = errors[best] < 0.2 * odometry[:, best].sum()
        if explained and self._weight > 2.5 and fitting[-1] - fitting[0] <= _MEASURED_WITHIN:
            self._estimate = float(_DELAYS[best]), float(fitting[-1]) + 0.01

    def _new_times(self, odometry: PoseHistory, now: float) -> Floats:
        """Stamps of odometry that has not been compared, at least an interval apart."""
        stamps = odometry.times
        first = stamps.searchsorted(max(self._compared, self._model.start, now - 3.0))
        times: list[float] = []
        for stamp in stamps[first : stamps.searchsorted(now, side="right")].tolist():
            if not times or stamp - times[-1] >= _INTERVAL - 1e-6:
                times.append(stamp)
        return np.array(times)

    def _wheel_speeds(self, poses: Floats, times: Floats) -> Floats:
        """The forward speed and half the wheels' difference (..., intervals, 2), both in m/s."""
        steps = np.diff(poses, axis=-2)
        heading = poses[..., :-1, 2] + steps[..., 2] / 2
        forward = steps[..., 0] * np.cos(heading) + steps[..., 1] * np.sin(heading)
        turn = steps[..., 2] * self.limits.wheel_separation / 2
        return np.stack([forward, turn], axis=-1) / np.diff(times)[:, None]

    def _advance(self, time: float) -> None:
        """Run the model up to that time."""
        if time < self._time:
            self.time_jumped()
        while self._time < time:
            left = self._commanded + self.limits.command_timeout - self._time  # until the base brakes
            wanted = self._command if left > 1e-6 else STOP
            if self._velocity == wanted == STOP:
                self._time = time
            else:
                end = min(time, self._time + _MODEL_STEP, self._time + left if left > 1e-6 else math.inf)
                before, step = self._velocity, end - self._time
                self._velocity = self.limits.approach(before, wanted, step)
                mean = Velocity(before.forward + self._velocity.forward, before.turn + self._velocity.turn)
                self._pose, self._time = self._pose.advance(*mean.scaled(step / 2)), end
            self._model.add(self._time, self._pose)
