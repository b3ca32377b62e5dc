"""Every wanted velocity passes here: the robot moves only where its sensors vouch for the floor."""

from collections.abc import Sequence

from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._passive_safety import could_run_into, with_margins
from robolab_ros.core.control._seen_space import entered_points
from robolab_ros.core.control._separation import SeparationMonitor
from robolab_ros.core.control.braking import is_clear, least_gap, safe_command
from robolab_ros.core.control.controller import CommandTiming, ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.observations import Coverage
from robolab_ros.core.timing.base_monitor import BaseState


class CollisionGuard:
    def __init__(self, obstacles: Obstacles) -> None:
        self.held_for = 0.0  # s for which an obstacle or unseen floor has kept the robot standing
        self.obstruction = ""  # which of the two
        self.yielding = False  # it has slowed the last command for someone
        self.waiting_for = ""  # the silent sensor that held the last command back
        self._obstacles, self._separation = obstacles, SeparationMonitor(obstacles)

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
        slowed = self._separation.limited(wanted, state, timing, base)
        self.yielding = slowed != wanted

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
            min_turn_rate=max(settings.min_speed_theta, base.min_turn_rate),
            may_enter=may_enter,
        )
        command = self._separation.braked(command, state, base.lag)
        if wanted.forward < 0 and not settings.max_reverse_speed:
            self.obstruction = "max_reverse_speed is 0"
        held = not command.forward if wanted.forward else command == STOP != wanted
        held = held and not self.waiting_for and not state.velocity.forward
        self.held_for = self.held_for + state.elapsed if held else 0.0
        return command

    def sensor_speed_limit(self, settings: DriverParameters, timing: CommandTiming) -> float:
        """Slow enough to stop within the distance that the sensors cover."""
        reach = max(
            self._obstacles.sensor_reach - settings.front - settings.safety_margin, settings.safety_margin
        )
        return settings.stopping_speed(reach, settings.command_timeout + timing.delay)
