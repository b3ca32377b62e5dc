"""Drives to a goal or along a plan, round all that it has seen."""

import enum
from collections.abc import Sequence
from functools import partial

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.control._crowd import CrowdAvoidance
from robolab_ros.core.control._elastic_band import around
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._field_picture import draw_log_field, draw_navigation_function
from robolab_ros.core.control._guard import CollisionGuard
from robolab_ros.core.control._navigation import Navigation
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._recoveries import DriveOnHeading, Spin
from robolab_ros.core.control.controller import CommandTiming, ControlInput, PluginController
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import LogField
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.observations import Coverage, Observation
from robolab_ros.core.scan import Scan

_PROMPT = CommandTiming()
_HELD_RECOVERY = 0.3  # s at a standstill after which a spin or a straight drive gives up
_GIVING_WAY_SHARE = 0.1  # of the time spent waiting for someone counts against the patience


class Status(enum.Enum):
    IDLE = "idle"
    DRIVING = "driving"
    ARRIVED = "arrived"
    GAVE_UP = "gave up"
    CANCELLED = "cancelled"


class Failure(enum.Enum):
    """The kind of reason for which it gave up."""

    NO_PROGRESS = "no progress"
    BLOCKED = "blocked"  # there is no route
    COLLISION_AHEAD = "collision ahead"  # of a spin or a straight drive
    CONTROLLER = "controller"  # a user's own has failed


class Driver:
    """Poses are in a frame that does not jump (odom). A job and the fences may have frames of their own."""

    def __init__(self, settings: DriverParameters) -> None:
        self._controller_choice = "pure_pursuit"
        self._controller: PluginController | None = None
        self.settings = settings
        self.status, self.reason = Status.IDLE, ""
        self.failure: Failure | None = None
        self.velocity = STOP  # the last command
        self.route: Floats = np.empty((0, 2))  # the local plan that it is driving
        self.lines = np.empty((0, 4))  # what the potential field is made of
        self._obstacles = Obstacles()
        self._crowd, self._guard = CrowdAvoidance(self._obstacles), CollisionGuard(self._obstacles)
        self._job: Navigation | Spin | DriveOnHeading | None = None
        self._pose = Pose()  # at the last command

    @property
    def settings(self) -> DriverParameters:
        return self._settings

    @settings.setter
    def settings(self, settings: DriverParameters) -> None:
        if (choice := settings.controller) != self._controller_choice:
            self._controller = None if choice == "pure_pursuit" else PluginController(choice)
        self._settings, self._controller_choice = settings, choice

    def follow(self, plan: Floats, heading: float | None = None) -> None:
        """Take a new job at any time: a plan (n, 2), or a goal as a plan of one point.

        A plan (n, 3) also has headings, by which a body that is not round knows the legs to reverse along.
        """
        job = self._navigation if len(plan) == 1 else None
        if job and job.planner.is_goal_near(plan[0, :2], self.settings.robot_radius):
            job.planner.move_goal(plan[0, :2])
        else:
            job = Navigation(plan, self._obstacles, self.settings)
            self._obstacles.clear_marks()
            if self._navigation:
                job.take_over(self._navigation, self.settings)
        job.heading, job.at_goal, job.route = heading, False, self.route
        self._start(job)

    def spin(self, angle: float) -> None:
        """A job: turn on the spot by the angle (rad), and give up if the body would touch something."""
        self._start(Spin(_finite("angle", angle)))

    def drive_on_heading(self, distance: float, speed: float) -> None:
        """A job: drive straight (m, negative for backward), and give up at an obstacle or at unseen floor."""
        if not _finite("speed", speed):
            raise InputError("the speed must not be 0")
        self._start(DriveOnHeading(_finite("distance", distance), speed))

    def back_up(self, distance: float, speed: float) -> None:
        """A job: reverse, whatever the signs."""
        self.drive_on_heading(-abs(distance), speed)

    def end(self, status: Status, reason: str, failure: Failure | None = None) -> None:
        """End the job. The robot brakes along its arc."""
        self.status, self.reason, self.failure, self.route = status, reason, failure, np.empty((0, 2))

    def halt(self) -> Velocity:
        """Stop at once and keep the job: for when a sensor fails."""
        self.velocity = STOP
        if isinstance(self._job, Navigation):
            self._job.at_goal = False
        return STOP

    @property
    def arriving(self) -> bool:
        """It takes itself to be at the goal, and has only to turn."""
        return isinstance(self._job, Navigation) and self._job.at_goal

    @property
    def remaining(self) -> float:
        """Metres to the goal along the route, as of the last command."""
        return self._navigation.remaining(self._pose) if self._navigation else 0.0

    @property
    def travelled(self) -> float:
        """Radians of a spin, or metres of a straight drive, with their sign."""
        return self._job.travelled if isinstance(self._job, Spin | DriveOnHeading) else 0.0

    @property
    def waiting_for(self) -> str:
        """Why the last command was held back, if that was for a silent sensor."""
        return self._guard.waiting_for

    def observe(self, scan: Scan, pose: Pose, source: str = "scan") -> bool:
        """Take a scan from that pose. False if it tells nothing at all."""
        body = self.settings.body
        beams = scan.beams(body.inscribed_radius, None if body.is_disc else partial(_within, body))
        self.take(Observation(source, "scan", scan.stamp, pose, beams, scan.range_min, scan.range_max))
        return bool((beams.hit | beams.no_return | beams.too_close).any())

    def take(self, observation: Observation) -> None:
        """Take what any sensor saw. It clears only what the same source has marked."""
        self._obstacles.observe(observation, self._guard.held_for > 0, self.settings)

    def forget(self) -> None:
        """Forget what it has seen, as when the odom frame has moved."""
        self._obstacles.forget()

    def clear_obstacles(self) -> None:
        """Forget all but each sensor's newest view, as Nav2 clears a costmap."""
        self._obstacles.clear(self.settings)

    def command(
        self,
        pose: Pose,
        elapsed: float,
        job_frame: Pose = Pose(),
        timing: CommandTiming = _PROMPT,
        silent: Sequence[Coverage] = (),
    ) -> Velocity:
        """The velocity for now, `elapsed` seconds after the last.

        `pose` is where the robot will be when it takes effect. It keeps out of what `silent` sensors cover.
        """
        settings, job, self._pose = self.settings, self._job, pose
        if self.status is not Status.DRIVING or job is None:
            self.velocity = settings.approach(self.velocity, STOP, elapsed)
            return self.velocity
        obstacles, near = self._obstacles.points(pose, settings)
        state = ControlInput(pose, self.velocity, elapsed, obstacles, near, settings, self._guard.held_for)
        if isinstance(job, Navigation):
            job.planner.frame = job_frame
            self._navigate(job, state, timing, silent)
        else:
            self.velocity = self._guard.checked(job.steer(state), state, timing, silent)
            if self._guard.held_for > _HELD_RECOVERY:
                self.end(Status.GAVE_UP, self._guard.obstruction, Failure.COLLISION_AHEAD)
        if job.done:
            self.end(Status.ARRIVED, "")
        return self.velocity

    def plan_ahead(self, pose: Pose, period: float) -> None:
        """Optional, after a command has gone out: do the work that would hold the next one up."""
        self._obstacles.movers.catch_up()
        job = self._navigation
        if job and job.planner.search_due(period) and not (job.at_goal or self.trespassing(pose)):
            job.planner.search(pose, self._obstacles.points(pose, self.settings)[0], self.settings)

    def movers(self, time: float) -> Floats:
        """x, y, vx, vy and radius (n, 5) of the moving obstacles, predicted to that time."""
        return self._obstacles.movers.at(time)

    def blockage(self) -> Floats:
        """The obstacle points that block the plan, once the detour is long or impossible."""
        job = self._navigation
        if job is None or job.planner.blocked_at is None:
            return np.empty((0, 2))
        points = np.concatenate([self._obstacles.remembered, self._obstacles.too_narrow])
        return around(points, job.planner.blocked_at, 8 * self.settings.robot_radius)

    def field(self, pose: Pose) -> Grid | None:
        """The potential round the robot, to look at: from 0 up to 99, 100 where blocked, -1 far off."""
        if not isinstance(self._job, Navigation):
            return None
        settings, planner = self.settings, self._job.planner
        if settings.mode == "potential_field":
            return draw_log_field(LogField(self.lines, planner.end, settings), pose, settings.window)
        function = NavigationFunction(self._obstacles.points(pose, settings)[0], pose.position, settings)
        return draw_navigation_function(function, planner.target, settings.goal_distance, settings.window)

    def set_fences(self, fences: Fences) -> None:
        self._obstacles.fencing = Fencing(fences, self._obstacles.fencing.frame)

    def place_fences(self, frame: Pose) -> None:
        """Say where the fences' frame lies now."""
        self._obstacles.fencing.frame = frame

    def trespassing(self, pose: Pose) -> bool:
        return self._obstacles.fencing.trespassing(pose)

    def at_a_fence(self, pose: Pose) -> bool:
        """The body is on or beyond a fence, where a fenced scan hides what is real."""
        return self._obstacles.fencing.touched(pose, self.settings)

    def fence_gap(self, pose: Pose) -> float:
        """How far it can drive in any direction and still stop short of every fence."""
        settings = self.settings
        braking = settings.max_speed**2 / (2 * settings.max_acceleration)
        return (
            self._obstacles.fencing.distance(pose) - settings.robot_radius - settings.safety_margin - braking
        )

    @property
    def _navigation(self) -> Navigation | None:
        return self._job if self.status is Status.DRIVING and isinstance(self._job, Navigation) else None

    def _start(self, job: Navigation | Spin | DriveOnHeading) -> None:
        self._job, self.status, self.reason, self.failure = job, Status.DRIVING, "", None
        self._guard.held_for = min(self._guard.held_for, 1e-3)  # a new job gets its own time to try

    def _navigate(
        self, job: Navigation, state: ControlInput, timing: CommandTiming, silent: Sequence[Coverage]
    ) -> None:
        settings = self.settings
        try:
            wanted = job.steer(state, self.lines, self._controller)
        except JobFailed as error:
            self.velocity = settings.approach(self.velocity, STOP, state.elapsed)
            self.end(Status.GAVE_UP, str(error), Failure.CONTROLLER)
            return
        giving_way = False
        if job.cruising and len(movers := self.movers(timing.effect_time)):
            route = job.planner.route_ahead(job.route, settings.window)
            wanted, giving_way = self._crowd.steer(wanted, route, movers, state), self._crowd.giving_way
            job.planner.displaced |= giving_way
        self.velocity = self._guard.checked(wanted, state, timing, silent, job.padding(settings))
        self.route = job.route
        if self.waiting_for:
            return
        counted = state.elapsed * (_GIVING_WAY_SHARE if giving_way else 1.0)
        if reason := job.check_progress(state.pose, counted, settings):
            self.end(Status.GAVE_UP, reason, Failure.NO_PROGRESS if job.has_route else Failure.BLOCKED)


def _within(body: Footprint, points: Floats) -> Mask:
    inside = points[:, 0] ** 2 + points[:, 1] ** 2 < body.circumscribed_radius**2
    if inside.any():
        inside[inside] = body.distance(points[inside]) < 0
    return inside


def _finite(name: str, value: float) -> float:
    if not abs(value) < 1e6:
        raise InputError(f"the {name} must be finite and under a million, not {value}")
    return float(value)
