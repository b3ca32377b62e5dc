"""The delay from a velocity command to the wheels, and where the robot will be when it has passed.

Models of the base follow the commands at once, each with its own lag and brakes. The real base does as one
of them some time later, so its response is the model and the shift in time that best explain odometry.
"""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.timing._base_models import MODELS, BaseModels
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
_BETTER_MODEL = 0.6  # of the present model's error, below which another takes its place
_UNEXPLAINED = 0.15  # of the top speed; a base that is further from every model obeys someone else
_DELAY_SPREAD = np.array([-0.1, 0.0, 0.1, 0.2])  # s round the measured delay, for jitter


@dataclass(frozen=True)
class DelayOptions(Parameters):
    """Whether the delay from a command to the wheels is given or measured."""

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
        # Of model x model, model x odometry and odometry x odometry.
        self._sums = np.zeros((3, len(_DELAYS), len(MODELS), 2))
        self._chosen = 0  # of the MODELS
        self._model = PoseHistory(5.0)  # the chosen one's track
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
        forward, turn = self._models.speeds[self._chosen].tolist()
        return Velocity(forward, 2 * turn / self.limits.wheel_separation)

    @property
    def lag(self) -> float:
        """The time (s) in which the wheels follow 63% of a step, on top of the delay."""
        return float(MODELS[self._chosen, 0])

    @property
    def braking_share(self) -> float:
        """Of the stated deceleration."""
        return float(MODELS[self._chosen, 1])

    def time_jumped(self) -> None:
        """Forget the commands in flight. What has been measured stays."""
        self._model.clear()
        self._pose, self._models, self.command = Pose(), BaseModels(), STOP
        self._commanded = self._time = self._compared = -math.inf

    def sent(self, time: float, command: Velocity) -> None:
        self._advance(time)
        self.command, self._commanded = self.limits.within_speed(command), time

    def predict(self, odometry: PoseHistory, now: float) -> Pose:
        """The base's pose when a command that is sent now takes effect. Odometry must not be empty.

        A base that lags is put as far ahead as it would coast, since that pose follows commands at once.
        """
        self._advance(now)
        newest = min(odometry.end, now)
        done = self._model.pose(max(newest - self.delay, now - _LONGEST_PREDICTION))
        return odometry.pose(newest) @ done.to(self._pose.advance(*self.velocity.scaled(self.lag)))

    def update(self, odometry: PoseHistory, now: float) -> None:
        """Compare the odometry that has come since the last call with the commands."""
        self._advance(now)
        times = self._new_times(odometry, now)
        if len(times) < 2:
            return
        self._compared = times[-1]
        seen, expected = self.seen(odometry, times), self.expected(times, _DELAYS)
        top, own = self.limits.max_speed, expected[:, :, self._chosen]
        # At a steady speed all delays fit alike. A base that stands is blocked, or obeys someone else.
        useful = np.ptp(own, axis=0).max(axis=1) > 0.03 * top
        useful &= seen.any(axis=1) | (own == 0).all(axis=2).any(axis=0)
        if not useful.any():
            return
        seen, expected = seen[useful], expected[:, useful]
        useful = np.abs(expected - seen[:, None]).sum(axis=3).min(axis=(0, 2)) < _UNEXPLAINED * top
        seen, expected, fading = seen[useful], expected[:, useful], (1 - 1 / _MEMORY) ** useful.sum()
        self._sums *= fading
        self._sums[0] += np.einsum("dimp,dimp->dmp", expected, expected)
        self._sums[1] += np.einsum("dimp,ip->dmp", expected, seen)
        self._sums[2] += (seen * seen).sum(axis=0)
        self._weight = fading * self._weight + useful.sum()
        if self._weight > 2.5:
            self._decide()

    def seen(self, odometry: PoseHistory, times: Floats) -> Floats:
        """Between those times: the forward speed and half the wheels' difference (intervals, 2), in m/s."""
        poses = odometry.at(times)
        steps = np.diff(poses, axis=0)
        heading = poses[:-1, 2] + steps[:, 2] / 2
        forward = steps[:, 0] * np.cos(heading) + steps[:, 1] * np.sin(heading)
        return (
            np.column_stack([forward, steps[:, 2] * self.limits.wheel_separation / 2])
            / np.diff(times)[:, None]
        )

    def expected(self, times: Floats, delays: Floats) -> Floats:
        """The same speeds as each model would have had them: (delays, intervals, models, 2)."""
        return self._models.mean_speeds(times, delays)

    def expected_now(self, times: Floats) -> Floats:
        """Over one interval, by the measured response and a few delays round it: (delays, 2)."""
        return self.expected(times, np.maximum(self.delay + _DELAY_SPREAD, 0.0))[:, 0, self._chosen]

    def _decide(self) -> None:
        model, both, odometry = self._sums
        gains = np.clip(both / np.maximum(model, 1e-12), *_GAINS)
        errors = (odometry - 2 * gains * both + gains**2 * model).sum(axis=2)  # (delays, models)
        least = errors.min(axis=0)
        # Errors of neighbouring intervals are correlated, so the confidence interval is drawn wide.
        margin = 9 * max(least.min() / self._weight, (0.01 * self.limits.max_speed) ** 2)
        if least.min() + margin < _BETTER_MODEL * least[self._chosen]:
            self._chosen = int(least.argmin())
        errors, best = errors[:, self._chosen], least[self._chosen]
        fitting = _DELAYS[errors <= best + max(margin, 9 * best / self._weight)]
        if best < 0.2 * odometry[0, 0].sum() and fitting[-1] - fitting[0] <= _MEASURED_WITHIN:
            self._estimate = float(_DELAYS[errors.argmin()]), float(fitting[-1]) + 0.01

    def _new_times(self, odometry: PoseHistory, now: float) -> Floats:
        """Stamps of odometry that has not been compared, at least an interval apart."""
        stamps = odometry.times
        first = stamps.searchsorted(max(self._compared, self._model.start, now - 3.0))
        times: list[float] = []
        for stamp in stamps[first : stamps.searchsorted(now, side="right")].tolist():
            if not times or stamp - times[-1] >= _INTERVAL - 1e-6:
                times.append(stamp)
        return np.array(times)

    def _advance(self, time: float) -> None:
        """Run the model up to that time."""
        if time < self._time:
            self.time_jumped()
        while self._time < time:
            left = self._commanded + self.limits.command_timeout - self._time  # until the base brakes
            wanted, end, step = self.command if left > 1e-6 else STOP, time, 0.0
            if wanted != STOP or self._models.speeds.any():
                end = min(time, self._time + _MODEL_STEP, self._time + left if left > 1e-6 else math.inf)
                step = end - self._time
            forward, turn = self._models.step(wanted, step, end, self.limits)[self._chosen].tolist()
            self._pose, self._time = self._pose.advance(forward, 2 * turn / self.limits.wheel_separation), end
            self._model.add(end, self._pose)
