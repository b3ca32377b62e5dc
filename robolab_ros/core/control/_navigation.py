"""The job of getting to a goal or along a plan: which velocity to want, and when it is done or hopeless."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._local_planner import LocalPlan, LocalPlanner
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._plan_runs import split_at_cusps
from robolab_ros.core.control._progress import ProgressChecker
from robolab_ros.core.control._swept_body import body_gaps
from robolab_ros.core.control._tight_places import TightPlaces, route_poses
from robolab_ros.core.control.controller import ControlInput, Controller
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import GradientSteps
from robolab_ros.core.control.pure_pursuit import pure_pursuit
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_PURSUIT_PADDING = 0.75  # safety margins
_MOST_CLEARINGS = 2  # of the obstacle memory, for one job, before it believes that there is no route


class Navigation:
    def __init__(self, plan: Floats, obstacles: Obstacles, settings: DriverParameters) -> None:
        runs = split_at_cusps(plan[:, :2] if settings.body.is_disc else plan)  # a disc can always turn round
        self._runs = [(LocalPlanner(run.points, settings), run.reverse) for run in runs]
        self._later_lengths = [float(lengths_along(run.points)[-1]) for run in runs[1:]]
        self._goal = plan[-1, :2]
        self.heading: float | None = None  # at the goal, in the plan's frame
        self.route: Floats = np.empty((0, 2))
        self.at_goal = False  # only the turn to the heading is left
        self.has_route = False
        self.cruising = False  # it is driving forward along `route`, and may leave it to avoid someone
        self.done = False
        self._obstacles = obstacles
        self._progress, self._steps, self._tight = ProgressChecker(), GradientSteps(), TightPlaces()
        self._clearings = 0

    @property
    def planner(self) -> LocalPlanner:
        return self._runs[0][0]

    def take_over(self, previous: "Navigation", settings: DriverParameters) -> None:
        """A planner may send its plan anew each second. That must not break a manoeuvre off."""
        if math.dist(previous._goal, self._goal) < settings.goal_slack and not previous.at_goal:
            self._tight = previous._tight

    def padding(self, settings: DriverParameters) -> float:
        """Pure pursuit has to stop this much (m) sooner than a manoeuvre, which then has room to begin."""
        exact = settings.body.is_disc or self.at_goal or self._tight.manoeuvre
        return 0.0 if exact else _PURSUIT_PADDING * settings.safety_margin

    def remaining(self, pose: Pose) -> float:
        """Metres to the goal, along the route as far as that is known."""
        return self.planner.remaining(pose) + sum(self._later_lengths)

    def steer(self, state: ControlInput, lines: Floats, controller: Controller | None) -> Velocity:
        """The velocity to want. `lines` are what the potential field is made of."""
        pose, settings = state.pose, state.settings
        self.cruising = False
        if self.at_goal:
            return self._turn_to_heading(state)
        if self._obstacles.fencing.trespassing(pose):
            return self._leave_fenced_area(state)
        if settings.mode == "potential_field":
            self.has_route, goal = True, self.planner.end
            self.at_goal = pose.distance_to(goal) <= settings.goal_distance + settings.goal_tolerance
            return self._steps.steer(lines, state.near, goal, pose, settings)
        return self._follow_local_plan(state, controller)

    def check_progress(self, pose: Pose, elapsed: float, settings: DriverParameters) -> str:
        """Why it gives up, or nothing. Before that it tries its recoveries."""
        progress = self._progress
        if not self._tight.manoeuvre:  # that ends by itself if it is held up
            progress.update(pose, elapsed, settings.half_width, not self.planner.detouring)
        stalled = progress.stalled_for(settings)
        if self.at_goal:
            cramped = not settings.body.is_disc and stalled > settings.patience
            return "there is no room to turn to the goal's heading" if cramped else ""
        if settings.mode == "potential_field":
            trapped = stalled > settings.patience or progress.circling
            return "the field has a local minimum here, or leads into an obstacle" if trapped else ""
        if progress.circling:
            return "it keeps going round; the route may lead beyond its window"
        if stalled > settings.patience:
            return "it is stuck" if self.has_route else self.planner.failure
        if progress.recovery_due(settings):
            self._recover(pose, settings)
        return ""

    def _follow_local_plan(self, state: ControlInput, controller: Controller | None) -> Velocity:
        pose, settings, (planner, reverse) = state.pose, state.settings, self._runs[0]
        local = planner.local_plan(pose, state.obstacles, state.elapsed, settings)
        self.has_route = local is not None
        if local is None:
            self._tight.manoeuvre = None
            return STOP
        self.route = route = local.points
        if _reached(local, pose, settings.goal_tolerance):
            return self._end_run()
        if settings.body.is_disc or len(route) < 2:
            wanted = self._pursue(state, gaps(route, state.near))
        else:
            poses = route_poses(route, reverse)
            clearances = body_gaps(poses, settings.body.corners, state.near, 2 * settings.robot_radius)
            wanted = self._pursue(state, clearances + settings.half_width)
            if (manoeuvring := self._manoeuvre(state, local, poses, clearances)) is not None:
                return manoeuvring
        self.cruising = not reverse
        return controller.steer(route, state) if controller and not reverse else wanted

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
        if tight.reached_goal:
            return self._end_run()
        if tight.impassable is not None:
            self._obstacles.mark_too_narrow(tight.impassable, state.pose, settings)
        if tight.manoeuvre:
            self.route = np.vstack([state.pose.position, tight.manoeuvre.points])
        return velocity

    def _end_run(self) -> Velocity:
        self.at_goal, self._tight = len(self._runs) == 1, TightPlaces()
        if not self.at_goal:
            del self._runs[0], self._later_lengths[0]
        return STOP

    def _leave_fenced_area(self, state: ControlInput) -> Velocity:
        route = self._obstacles.fencing.way_out(state.pose, state.obstacles, state.settings)
        self.has_route = route is not None
        self.planner.failure = "it is beyond a fence, and the way out is blocked"
        if route is None:
            return STOP
        no_room = np.full(len(route), state.settings.min_clearance)  # so it creeps, dead straight
        return pure_pursuit(route, no_room, state.pose, state.velocity.forward, state.settings)[0]

    def _turn_to_heading(self, state: ControlInput) -> Velocity:
        heading = state.pose.yaw if self.heading is None else self.planner.frame.yaw + self.heading
        error = wrap_angle(heading - state.pose.yaw)
        if abs(error) <= state.settings.heading_tolerance and not self._tight.manoeuvre:
            self.done = state.velocity == STOP
            return STOP
        if not state.settings.body.is_disc:
            manoeuvring = self._tight.turn_at_goal(state, self.planner.end, heading)
            if manoeuvring is not None:
                return manoeuvring
        return STOP if state.velocity.forward else state.settings.spin(error)

    def _recover(self, pose: Pose, settings: DriverParameters) -> None:
        if self.has_route:
            self._obstacles.mark_too_narrow(self.route, pose, settings)
        elif self._clearings < _MOST_CLEARINGS:  # the odometry has drifted, or a door has opened
            self._clearings += 1
            self._obstacles.forget_old(4 * settings.robot_radius)


def _reached(local: LocalPlan, pose: Pose, tolerance: float) -> bool:
    """All that is left must be near: a plan may pass its own end early."""
    left = local.points[min(1, len(local.points) - 1) :]
    return local.is_last and len(around(left, pose.position, tolerance)) == len(left)
