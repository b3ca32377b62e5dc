"""The job of getting to a goal or along a plan, round all that is in the way."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._crowd import CrowdAvoidance
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._field_picture import draw_navigation_function
from robolab_ros.core.control._local_planner import LocalPlan, LocalPlanner
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._plan_runs import split_at_cusps
from robolab_ros.core.control._reach_goal import ReachGoal, well_within
from robolab_ros.core.control._swept_body import body_gaps
from robolab_ros.core.control._tight_places import Phase, TightPlaces, route_poses
from robolab_ros.core.control.controller import ControlInput, Controller
from robolab_ros.core.control.job import NO_POINTS
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.pure_pursuit import pure_pursuit
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_PURSUIT_PADDING = 0.75  # safety margins by which pure pursuit stops sooner, so that a manoeuvre can begin
_MOST_CLEARINGS = 2  # of the obstacle memory, for one job, before it believes that there is no route
_GIVING_WAY_EFFORT = 0.1
_BLOCKAGE_REACH = 8.0  # radii round a blocked place that are reported


class FollowPath(ReachGoal):
    def __init__(
        self, plan: Floats, heading: float | None, obstacles: Obstacles, settings: DriverParameters
    ) -> None:
        super().__init__(plan[-1, :2], heading, obstacles)
        runs = split_at_cusps(plan[:, :2] if settings.body.is_disc else plan)  # a disc can always turn round
        self._runs = [(LocalPlanner(run.points, settings), run.reverse) for run in runs]
        self._later_lengths = [float(lengths_along(run.points)[-1]) for run in runs[1:]]
        self.controller: Controller | None = None  # in pure pursuit's place
        self._crowd, self._clearings = CrowdAvoidance(obstacles), 0

    @property
    def planner(self) -> LocalPlanner:
        return self._runs[0][0]

    def move_goal(self, goal: Floats, heading: float | None) -> None:
        """Shift a goal a little, and keep the route to it."""
        self.planner.move_goal(goal)
        self.destination, self.heading, self.arriving = goal, heading, False

    def take_over(self, previous: "FollowPath") -> None:
        """A planner may send its plan anew each second. That must not break a manoeuvre off."""
        self._crowd, self._clearings, self.route = previous._crowd, previous._clearings, previous.route
        if not previous.arriving:
            self._tight = previous._tight

    def steer(self, state: ControlInput) -> Velocity:
        self.planner.frame, self.effort = state.frame, 1.0
        velocity = super().steer(state)
        exact = state.settings.body.is_disc or self.arriving or self._tight.manoeuvre
        self.padding = 0.0 if exact else _PURSUIT_PADDING * state.settings.safety_margin
        self.on_plan = not self.planner.detouring
        if self.on_plan and state.settings.body.is_disc:
            # A coverage plan hugs corners, and the faster it follows one, the further it may be off its arc.
            share = abs(state.velocity.forward) / state.settings.max_speed
            self.padding = share * state.settings.safety_margin
        if self._tight.manoeuvre:  # that ends by itself if it is held up
            self.effort = 0.0
        return velocity

    def on_displacement(self) -> None:
        super().on_displacement()
        self.planner.drop_detour()

    def on_stall(self, state: ControlInput) -> None:
        if self.arriving:
            return
        if not self._no_route:
            self._obstacles.mark_too_narrow(self.route, state.pose, state.settings)
        elif self.clear_memory(state):
            self._obstacles.slips.open_lane(self._obstacles.remembered, state.settings)

    def clear_memory(self, state: ControlInput) -> bool:
        """Odometry may have drifted, or something out of sight have gone. False if that has been tried."""
        self._clearings += 1
        if self._clearings <= _MOST_CLEARINGS:
            self._obstacles.forget_old(state.pose, state.settings)
        return self._clearings <= _MOST_CLEARINGS

    def plan_ahead(self, state: ControlInput, period: float) -> None:
        busy_otherwise = self.arriving or self._obstacles.fencing.trespassing(state.pose)
        if self.planner.search_due(period) and not busy_otherwise:
            self.planner.search(state.pose, state.obstacles, state.settings)

    def remaining(self, pose: Pose) -> float:
        return self.planner.remaining(pose) + sum(self._later_lengths)

    def blockage(self, state: ControlInput) -> Floats:
        if self.planner.blocked_at is None:
            return NO_POINTS
        known = self._obstacles
        points = np.concatenate([known.remembered, known.slips.points, known.bodies, known.too_narrow])
        return around(points, self.planner.blocked_at, _BLOCKAGE_REACH * state.settings.robot_radius)

    def field(self, state: ControlInput) -> Grid | None:
        settings = state.settings
        function = NavigationFunction(state.obstacles, state.pose.position, settings)
        return draw_navigation_function(
            function, self.planner.target, settings.goal_distance, settings.window
        )

    def approach(self, state: ControlInput) -> Velocity:
        pose, settings, (planner, reverse) = state.pose, state.settings, self._runs[0]
        local = planner.local_plan(pose, state.obstacles, state.elapsed, settings)
        if len(self._obstacles.slips.extents) and (local is None or planner.blocked_at is not None):
            self._obstacles.slips.drop_extents()
            planner.drop_detour()
            return STOP
        if local is None:
            if planner.blocked_at is None and len(
                marks := self._obstacles.slips.near(pose.position, settings)
            ):
                planner.blocked_at = marks.mean(axis=0)  # spinning wheels have put it off the plan
            self._no_route = planner.failure
            self._tight.abandon()
            return STOP
        self.route = route = local.points
        if _reached(local, pose, well_within(settings.goal_tolerance)):
            return self._end_run()
        if settings.body.is_disc or len(route) < 2:
            wanted = self._pursue(state, gaps(route, state.near))
        else:
            poses = route_poses(route, reverse)
            clearances = body_gaps(poses, settings.body.corners, state.near, 2 * settings.robot_radius)
            wanted = self._pursue(state, clearances + settings.half_width)
            if (manoeuvring := self._manoeuvre(state, local, poses, clearances)) is not None:
                return manoeuvring
        if reverse:
            return wanted
        return self._give_way(self.controller.steer(route, state) if self.controller else wanted, state)

    def _give_way(self, wanted: Velocity, state: ControlInput) -> Velocity:
        if len(movers := self._obstacles.movers.at(state.effect_time)):
            route = self.planner.route_ahead(self.route, state.settings.window)
            wanted = self._crowd.steer(wanted, route, movers, state)
            if self._crowd.giving_way:
                self.planner.displaced, self.effort = True, _GIVING_WAY_EFFORT
        return wanted

    def _pursue(self, state: ControlInput, route_gaps: Floats) -> Velocity:
        """In reverse, pure pursuit steers a robot that faces the other way."""
        planner, reverse = self._runs[0]
        pose, sign = (state.pose @ Pose(yaw=math.pi), -1.0) if reverse else (state.pose, 1.0)
        speed = max(sign * state.velocity.forward, 0.0)
        wanted, aim = pure_pursuit(
            self.route, route_gaps, pose, speed, state.settings, loosely=planner.detouring
        )
        planner.aimed_at(aim)
        return Velocity(sign * wanted.forward, wanted.turn)

    def _manoeuvre(
        self, state: ControlInput, local: LocalPlan, poses: Floats, clearances: Floats
    ) -> Velocity | None:
        settings, tight, (planner, reverse) = state.settings, self._tight, self._runs[0]
        rest = np.vstack([state.pose.position, local.points[1:]])
        cramped = not tight.manoeuvre and (state.held_for or clearances.min() < 0)
        if cramped and local.is_last and lengths_along(rest)[-1] < settings.goal_slack:
            return self._end_run()  # the last few centimetres are not worth a manoeuvre
        if reverse and state.held_for > 0.2 and not tight.manoeuvre:  # it has not seen what is behind it
            self._runs[0] = planner, False
        heading = None if self.heading is None or len(self._runs) > 1 else planner.frame.yaw + self.heading
        tight.goal = None if settings.stand_off else (planner.end, heading)
        velocity = tight.steer(state, poses, clearances, planner.route_ahead(local.points, settings.window))
        if tight.phase is Phase.AT_GOAL:
            return self._end_run()
        if tight.impassable is not None:
            self._obstacles.mark_too_narrow(tight.impassable, state.pose, settings)
        if tight.manoeuvre:
            self.route = np.vstack([state.pose.position, tight.manoeuvre.points])
        return velocity

    def _end_run(self) -> Velocity:
        self.arriving, self._tight = len(self._runs) == 1, TightPlaces()
        if not self.arriving:
            del self._runs[0], self._later_lengths[0]
        return STOP


def _reached(local: LocalPlan, pose: Pose, tolerance: float) -> bool:
    """All that is left must be near: a plan may pass its own end early."""
    left = local.points[min(1, len(local.points) - 1) :]
    return local.is_last and len(around(left, pose.position, tolerance)) == len(left)
