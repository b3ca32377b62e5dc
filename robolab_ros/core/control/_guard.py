"""Every wanted velocity passes here: the robot moves only where its sensors vouch for the floor."""

import math
from collections.abc import Sequence

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._passive_safety import WALKING, could_run_into, separation_share, with_margins
from robolab_ros.core.control._seen_space import entered_points
from robolab_ros.core.control.braking import is_clear, least_gap, safe_command
from robolab_ros.core.control.controller import CommandTiming, ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.observations import Coverage
from robolab_ros.core.timing.base_monitor import BaseState

_NOBODY = np.empty((0, 3))
_SCAN_DELAY = 0.05  # s
_COASTING = 2.0  # time constants of a base that lags
_TOO_FAST = 0.8  # a command of which a smaller share is safe gives way to full braking
_STILL_ABOUT = 15.0  # s for which someone whom it has seen may have gone behind it


class CollisionGuard:
    def __init__(self, obstacles: Obstacles) -> None:
        self.held_for = 0.0  # s for which an obstacle or unseen floor has kept the robot standing
        self.obstruction = ""  # which of the two
        self.yielding = False  # it has slowed the last command for someone
        self.waiting_for = ""  # the silent sensor that held the last command back
        self._obstacles, self._someone_seen = obstacles, -math.inf

    def checked(
        self,
        wanted: Velocity,
        state: ControlInput,
        timing: CommandTiming,
        silent: Sequence[Coverage],
        padding: float,
        base: BaseState,
    ) -> Velocity:
        settings, body = state.settings, state.settings.body
        self.obstruction, self.waiting_for = "an obstacle is in the way", ""
        # Apart from the rest: someone who has come too near must not lower the gap that is kept from walls.
        people = self._obstacles.movers.returns
        least = least_gap(state.pose, people, settings) if len(people) else 0.0
        movers = self._obstacles.movers.at(state.effect_time)
        if len(movers):
            forward = min(wanted.forward, state.velocity.forward) >= 0
            movers = with_margins(movers, state.pose, state.velocity, forward, settings)
        reaction = settings.command_timeout + timing.lateness
        anyone = self._anyone(wanted, state) if settings.person_radius else _NOBODY
        # What it knows of them is up to a scan and a half old, beside the scan's way here.
        notice = 1.5 * self._obstacles.checks.scan_period + _SCAN_DELAY + timing.delay + timing.lateness
        notice += _COASTING * base.lag
        share = separation_share(wanted, anyone, state.pose, notice, settings)
        crawl = max(settings.min_speed_xy, base.min_speed)
        if (
            share < 1 and abs(share * wanted.forward) < crawl and not anyone[:, 2].any()
        ):  # or it could never get past
            anyone, share = _NOBODY, min(crawl / max(abs(wanted.forward), crawl), 1.0)
        self.yielding = share < 1
        slowed = Velocity(share * wanted.forward, wanted.turn) if body.is_disc else wanted.scaled(share)

        def may_enter(distance: float, turn: float) -> bool:
            if len(people) and not is_clear(state.pose, distance, turn, people, least, settings):
                return False
            if len(movers) and could_run_into(movers, state.pose, distance, turn, reaction, settings):
                return False
            if distance >= 0 and not silent:
                return True
            points = entered_points(body, distance, turn)
            for sensor in silent:
                if sensor.contains(points).any():
                    self.waiting_for = sensor.reason
                    return False
            if distance < 0 and not self._obstacles.seen.contains_all(state.pose.apply(points), body):
                self.obstruction = "it has not seen the floor behind it"
                return False
            return True

        command = safe_command(
            slowed,
            state.velocity,
            state.pose,
            state.near,
            state.elapsed,
            settings,
            lateness=timing.lateness,
            padding=padding,
            may_enter=may_enter,
        )
        if separation_share(command, anyone, state.pose, notice, settings) < _TOO_FAST:
            command = settings.approach(state.velocity, STOP, state.elapsed)  # to steer is to brake less
        if wanted.forward < 0 and not settings.max_reverse_speed:
            self.obstruction = "max_reverse_speed is 0"
        held = not command.forward if wanted.forward else command == STOP != wanted
        held = held and not self.waiting_for and not state.velocity.forward
        self.held_for = self.held_for + state.elapsed if held else 0.0
        return command

    def _anyone(self, wanted: Velocity, state: ControlInput) -> Floats:
        """x, y and speed (n, 3) of whoever may be about: tracked, standing, or behind it and out of view."""
        standing, pose, settings = self._obstacles.standing, state.pose, state.settings
        rows = [self._obstacles.movers.suspects]
        for places, speed in (standing.likely, 0.0), (standing.stirring, WALKING):
            rows.append(np.column_stack([places, np.full(len(places), speed)]))
        if len(standing.likely) or len(self._obstacles.movers.returns):
            self._someone_seen = state.effect_time
        if wanted.forward < 0 and abs(state.effect_time - self._someone_seen) < _STILL_ABOUT:
            behind = pose.apply([[settings.body.bounds[0] - settings.person_radius, 0.0]])
            if not self._obstacles.seen.is_watched(pose.apply([[settings.body.bounds[0] - 0.05, 0.0]])):
                rows.append(np.append(behind, 0.0)[None])
        return np.concatenate(rows)

    def sensor_speed_limit(self, settings: DriverParameters, timing: CommandTiming) -> float:
        """Slow enough to stop within the distance that the sensors cover."""
        reach = max(
            self._obstacles.sensor_reach - settings.front - settings.safety_margin, settings.safety_margin
        )
        return settings.stopping_speed(reach, settings.command_timeout + timing.delay)
