"""The job of getting to a goal or along a plan: which velocity to want, and when it is done or hopeless."""

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._local_planner import LocalPlan, LocalPlanner
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._progress import ProgressChecker
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import GradientSteps
from robolab_ros.core.control.pure_pursuit import pure_pursuit
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_MOST_CLEARINGS = 2  # of the obstacle memory, for one job, before it believes that there is no route


class Navigation:
    def __init__(self, plan: Floats, obstacles: Obstacles, settings: DriverParameters) -> None:
        self.planner = LocalPlanner(plan, settings)
        self.heading: float | None = None  # at the goal, in the plan's frame
        self.route: Floats = np.empty((0, 2))
        self.at_goal = False  # only the turn to the heading is left
        self.done = False
        self._obstacles = obstacles
        self._progress, self._steps = ProgressChecker(), GradientSteps()
        self._clearings = 0
        self._has_route = False

    def steer(self, state: ControlInput, lines: Floats) -> Velocity:
        """The velocity to want. `lines` are what the potential field is made of."""
        pose, settings, goal = state.pose, state.settings, self.planner.end
        self._progress.update(pose, state.elapsed, settings.robot_radius, not self.planner.detouring)
        if self.at_goal:
            return self._turn_to_heading(state)
        if self._obstacles.fencing.trespassing(pose):
            return self._leave_fenced_area(state)
        if settings.mode == "potential_field":
            self._has_route = True
            self.at_goal = pose.distance_to(goal) <= settings.goal_distance + settings.goal_tolerance
            return self._steps.steer(lines, state.near, goal, pose, settings)
        return self._follow_local_plan(state)

    def check_progress(self, pose: Pose, settings: DriverParameters) -> str:
        """Why it gives up, or nothing. Before that it tries its recoveries."""
        progress, stalled = self._progress, self._progress.stalled_for(settings)
        if self.at_goal:
            return ""
        if settings.mode == "potential_field":
            trapped = stalled > settings.patience or progress.circling
            return "the field has a local minimum here, or leads into an obstacle" if trapped else ""
        if progress.circling:
            return "it keeps going round; the route may lead beyond its window"
        if stalled > settings.patience:
            return "it is stuck" if self._has_route else self.planner.failure
        if progress.recovery_due(settings):
            self._recover(pose, settings)
        return ""

    def _follow_local_plan(self, state: ControlInput) -> Velocity:
        pose, settings, planner = state.pose, state.settings, self.planner
        local = planner.local_plan(pose, state.obstacles, state.elapsed, settings)
        self._has_route = local is not None
        if local is None:
            return STOP
        self.route, self.at_goal = local.points, _reached(local, pose, settings.goal_tolerance)
        room, speed = gaps(local.points, state.near), state.velocity.forward
        wanted, aim = pure_pursuit(local.points, room, pose, speed, settings, loosely=planner.detouring)
        planner.aimed_at(aim)
        return STOP if self.at_goal else wanted

    def _leave_fenced_area(self, state: ControlInput) -> Velocity:
        route = self._obstacles.fencing.way_out(state.pose, state.obstacles, state.settings)
        self._has_route = route is not None
        self.planner.failure = "it is beyond a fence, and the way out is blocked"
        if route is None:
            return STOP
        no_room = np.full(len(route), state.settings.min_clearance)  # so it creeps, dead straight
        return pure_pursuit(route, no_room, state.pose, state.velocity.forward, state.settings)[0]

    def _turn_to_heading(self, state: ControlInput) -> Velocity:
        heading = state.pose.yaw if self.heading is None else self.planner.frame.yaw + self.heading
        error = wrap_angle(heading - state.pose.yaw)
        if abs(error) > state.settings.heading_tolerance:
            return STOP if state.velocity.forward else state.settings.spin(error)
        self.done = state.velocity == STOP
        return STOP

    def _recover(self, pose: Pose, settings: DriverParameters) -> None:
        if self._has_route:
            self._obstacles.mark_too_narrow(self.route, pose, settings)
        elif self._clearings < _MOST_CLEARINGS:  # the odometry has drifted, or a door has opened
            self._clearings += 1
            self._obstacles.memory.forget_old(4 * settings.robot_radius)
            self._obstacles.clear_marks()


def _reached(local: LocalPlan, pose: Pose, tolerance: float) -> bool:
    """All that is left must be near: a plan may pass its own end early."""
    left = local.points[min(1, len(local.points) - 1) :]
    return local.is_last and len(around(left, pose.position, tolerance)) == len(left)
