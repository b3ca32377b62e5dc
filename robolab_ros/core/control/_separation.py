"""Speed and separation monitoring: the robot is slow enough to stand before anyone can reach it."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._passive_safety import CLOSING
from robolab_ros.core.control.controller import CommandTiming, ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.timing.base_monitor import BaseState

_NOBODY: Floats = np.empty((0, 3))
_WALKING = 1.4  # m/s at which anyone may come straight at the robot, whatever they did before
_HURRYING = 1.5  # times the speed beyond that: a track lags most behind someone who runs
# How far (rad) someone who stands, and someone who walks, may get round to its front before they meet.
_CUTTING_IN = 0.4, 0.8
_INSTANT = 0.02  # s
_SCAN_DELAY = 0.05  # s
_COASTING = 2.0  # time constants of a base that lags
_TOO_FAST = 0.8  # a velocity of which a smaller share is safe gives way to full braking
_STILL_ABOUT = 15.0  # s for which someone whom it has seen may have gone behind it


class SeparationMonitor:
    """For each command call `limited`, and then `braked` with what has become of it."""

    def __init__(self, obstacles: Obstacles) -> None:
        self._obstacles, self._someone_seen = obstacles, -math.inf
        self._people, self._reaction = _NOBODY, 0.0
        self._rolling = STOP  # what a base that lags has made of the commands so far

    def limited(
        self, wanted: Velocity, state: ControlInput, timing: CommandTiming, base: BaseState
    ) -> Velocity:
        settings = state.settings
        kept = math.exp(-state.elapsed / base.lag) if base.lag else 0.0
        self._rolling = Velocity(
            *(new + kept * (old - new) for old, new in zip(self._rolling, state.velocity, strict=True))
        )
        self._people = self._anyone(wanted, state) if settings.person_radius else _NOBODY
        # What it knows of them is up to a scan and a half old, beside the scan's way here.
        age = 1.5 * self._obstacles.checks.scan_period + _SCAN_DELAY
        self._reaction = age + timing.delay + timing.lateness + _COASTING * base.lag
        share, crawl = self._share(wanted, state), max(settings.min_speed_xy, base.min_speed)
        if share < 1 and abs(share * wanted.forward) < crawl and not self._people[:, 2].any():
            # A base that cannot go so slowly would never get past someone who stands.
            self._people, share = _NOBODY, crawl / max(abs(wanted.forward), crawl)
        return (
            Velocity(share * wanted.forward, wanted.turn) if settings.body.is_disc else wanted.scaled(share)
        )

    def braked(self, command: Velocity, state: ControlInput, lag: float) -> Velocity:
        """The command, or full braking if it is still too fast. To steer is to brake less."""
        coasts = abs(self._rolling.forward) > max(abs(command.forward), abs(state.velocity.forward))
        if self._share(self._rolling if coasts else command, state) >= _TOO_FAST:
            return command
        by_commands = state.settings.approach(state.velocity, STOP, state.elapsed)
        by_wheels = state.settings.approach(self._rolling, STOP, state.elapsed + lag)
        return min(by_commands, by_wheels, key=lambda velocity: abs(velocity.forward))

    def _share(self, velocity: Velocity, state: ControlInput) -> float:
        return separation_share(velocity, self._people, state.pose, self._reaction, state.settings)

    def _anyone(self, wanted: Velocity, state: ControlInput) -> Floats:
        """x, y and speed (n, 3) of whoever may be about: tracked, standing, or behind it and out of view."""
        standing, pose, settings = self._obstacles.standing, state.pose, state.settings
        rows = [self._obstacles.movers.suspects]
        for places, speed in (standing.places, 0.0), (standing.stirring, _WALKING):
            if len(places):
                rows.append(np.column_stack([places, np.full(len(places), speed)]))
        if len(standing.likely) or len(self._obstacles.movers.returns):
            self._someone_seen = state.effect_time
        if wanted.forward < 0 and abs(state.effect_time - self._someone_seen) < _STILL_ABOUT:
            behind = pose.apply([[settings.body.bounds[0] - settings.person_radius, 0.0]])
            if not self._obstacles.seen.is_watched(pose.apply([[settings.body.bounds[0] - 0.05, 0.0]])):
                rows.append(np.append(behind, 0.0)[None])
        return np.concatenate(rows)


def separation_share(
    velocity: Velocity, people: Floats, pose: Pose, reaction: float, settings: DriverParameters
) -> float:
    """The share of a velocity that lets it stand before any of the people (n, 3: x, y, speed) can meet it.

    This is speed and separation monitoring, for the part of the speed that closes in on each of them.
    """
    if not len(people):
        return 1.0
    places = pose.inverse().apply(people[:, :2])
    if velocity.forward:
        seen, most = places[:, 0] + 1j * places[:, 1], np.take(_CUTTING_IN, people[:, 2] > 0)
        met = seen * np.exp(-1j * np.clip(np.angle(seen if velocity.forward > 0 else -seen), -most, most))
        places, people = (
            np.vstack([places, np.column_stack([met.real, met.imag])]),
            np.vstack([people, people]),
        )
    now, next_ = settings.body.distance(
        [places, Pose().advance(*velocity.scaled(_INSTANT)).inverse().apply(places)]
    )
    speeds = _WALKING + _HURRYING * np.maximum(people[:, 2] - _WALKING, 0.0)
    braking = settings.max_acceleration
    room = np.maximum(now - settings.person_radius - speeds * (reaction - CLOSING / braking), 0.0)
    head_start = braking * reaction + speeds
    allowed = np.maximum(np.sqrt(head_start**2 + 2 * braking * room) - head_start, CLOSING)
    return float((allowed / np.maximum((now - next_) / _INSTANT, allowed)).min())
