"""The job of descending the logarithmic potential field to a goal."""

from collections.abc import Callable

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._field_picture import draw_log_field
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._reach_goal import ReachGoal
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.potential_field import GradientSteps, LogField
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import Velocity


class DescendField(ReachGoal):
    def __init__(
        self, goal: Floats, heading: float | None, obstacles: Obstacles, lines: Callable[[], Floats]
    ) -> None:
        """`lines` gives the segments (n, 4) that the field is made of."""
        super().__init__(goal, heading, obstacles)
        self._lines, self._steps, self._goal = lines, GradientSteps(), goal

    def approach(self, state: ControlInput) -> Velocity:
        settings, self._goal = state.settings, state.frame.apply(self.destination)
        self.arriving = state.pose.distance_to(self._goal) <= settings.goal_distance + settings.goal_tolerance
        return self._steps.steer(self._lines(), state.near, self._goal, state.pose, settings)

    def remaining(self, pose: Pose) -> float:
        return pose.distance_to(self._goal)

    def field(self, state: ControlInput) -> Grid | None:
        field = LogField(self._lines(), state.frame.apply(self.destination), state.settings)
        return draw_log_field(field, state.pose, state.settings.window)

    def _why_stuck(self, circling: bool) -> str:
        return "the field has a local minimum here, or leads into an obstacle"
