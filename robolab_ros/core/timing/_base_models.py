"""Models of a base that follows its commands at once, each with another lag and other brakes."""

from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel
from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity

# The lag's time constant (s), and the share of the stated deceleration. The first is the base as stated.
MODELS = np.array(list(product((0.0, 0.15, 0.3, 0.5, 0.75), (1.0, 0.7, 0.5, 0.3))))
_CAPACITY = 512  # steps, of which half are kept when it is full
_SETTLED = 1e-4  # m/s


class BaseModels:
    """Speeds are forward, and half the wheels' difference, both in m/s."""

    def __init__(self) -> None:
        self.speeds = np.zeros((len(MODELS), 2))
        self._times, self._travel = np.empty(_CAPACITY), np.zeros((_CAPACITY, len(MODELS), 2))
        self._count = 0

    def step(self, wanted: Velocity, duration: float, end: float, limits: DriveLimits) -> Floats:
        """Follow a command for a while that ends at that time. Returns how far each model went (m)."""
        half = limits.wheel_separation / 2
        accelerations = float(limits.max_acceleration), limits.max_turn_acceleration * half
        travel = _follow(
            self.speeds, MODELS, float(wanted.forward), wanted.turn * half, duration, *accelerations
        )
        if self._count == _CAPACITY:
            self._count //= 2
            self._times[: self._count], self._travel[: self._count] = (
                self._times[self._count :],
                self._travel[self._count :],
            )
        self._times[self._count] = end
        self._travel[self._count] = self._travel[max(self._count - 1, 0)] + travel
        self._count += 1
        return travel

    def mean_speeds(self, times: Floats, delays: Floats) -> Floats:
        """Between those times, had the commands come late: (delays, intervals, models, 2)."""
        return _mean_speeds(self._times[: self._count], self._travel, times, delays)


@kernel
def _follow(
    speeds: Floats,
    models: Floats,
    forward: float,
    turn: float,
    duration: float,
    most: float,
    most_turn: float,
) -> Floats:
    travel = np.empty_like(speeds)
    for model in range(len(models)):
        lag, braking_share, v, w = models[model, 0], models[model, 1], speeds[model, 0], speeds[model, 1]
        dv, dw = forward - v, turn - w
        if lag and abs(dv) + abs(dw) > _SETTLED:
            dv, dw = dv * (1 - np.exp(-duration / lag)), dw * (1 - np.exp(-duration / lag))
        brakes = (v - w) * (dv - dw) < 0 or (v + w) * (dv + dw) < 0
        needed = max((abs(dv) + abs(dw)) / most, abs(dw) / most_turn) / (braking_share if brakes else 1.0)
        share = duration / needed if needed > duration else 1.0
        speeds[model, 0], speeds[model, 1] = v + share * dv, w + share * dw
        travel[model, 0], travel[model, 1] = (v + share * dv / 2) * duration, (w + share * dw / 2) * duration
    return travel


@kernel
def _mean_speeds(stamps: Floats, travel: Floats, times: Floats, delays: Floats) -> Floats:
    speeds = np.zeros((len(delays), len(times) - 1, travel.shape[1], 2))
    last = np.zeros(travel.shape[1:])
    for delay in range(len(delays) if len(stamps) > 1 else 0):
        for index in range(len(times)):
            time = min(max(times[index] - delays[delay], stamps[0]), stamps[-1])
            after = min(max(np.searchsorted(stamps, time), 1), len(stamps) - 1)
            share = (time - stamps[after - 1]) / (stamps[after] - stamps[after - 1])
            for model in range(travel.shape[1]):
                for part in range(2):
                    before = travel[after - 1, model, part]
                    here = before + share * (travel[after, model, part] - before)
                    if index:
                        speed = (here - last[model, part]) / (times[index] - times[index - 1])
                        speeds[delay, index - 1, model, part] = speed
                    last[model, part] = here
    return speeds
