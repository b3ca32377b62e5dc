"""Drives to a goal or along a plan, round all that it has seen."""

import enum
import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._field_picture import draw_log_field, draw_navigation_function
from robolab_ros.core.control._local_planner import LocalPlanner, Stretch
from robolab_ros.core.control._memory import ObstacleMemory
from robolab_ros.core.control._progress import Progress
from robolab_ros.core.control.braking import safe_command
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import GradientSteps, LogField
from robolab_ros.core.control.pure_pursuit import pure_pursuit
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.scan import Scan

_SECOND_LOOKS = 2  # times that it doubts its memory, for one job, before it believes that there is no way


class Status(enum.Enum):
    IDLE = "idle"
    DRIVING = "driving"
    ARRIVED = "arrived"
    GAVE_UP = "gave up"
    CANCELLED = "cancelled"


class Driver:
    """Poses are in a frame that does not jump (odom). A job and the fences may have frames of their own."""

    def __init__(self, settings: DriverParameters) -> None:
        self.settings = settings
        self.status, self.reason = Status.IDLE, ""
        self.velocity = STOP  # the last command
        self.route: Floats = np.empty((0, 2))  # the stretch that it is driving
        self.lines = np.empty((0, 4))  # what the classic field is made of
        self._leaving = False  # it is beyond a fence
        self._memory, self._fencing = ObstacleMemory(), Fencing(Fences())
        self._sight = math.inf
        self._pressing = False  # it stands, though it wants to drive on
        self._guide: LocalPlanner | None = None
        self._heading: float | None = None
        self._begin()

    def follow(self, plan: Floats, heading: float | None = None) -> None:
        """Take a new job at any time: a plan (n, 2), or a goal as a plan of one point."""
        guide = self._guide
        if (
            guide
            and self.status is Status.DRIVING
            and len(plan) == 1
            and guide.is_goal_near(plan[0], self.settings.robot_radius)
        ):
            guide.move_goal(plan[0])
        else:
            self._guide = LocalPlanner(plan, self.settings)
            self._begin()
        self._heading, self._in_place, self.status, self.reason = heading, False, Status.DRIVING, ""

    def end(self, status: Status, reason: str) -> None:
        """End the job. The robot brakes along its arc."""
        self.status, self.reason, self.route = status, reason, np.empty((0, 2))

    def halt(self) -> Velocity:
        """Stop at once and keep the job: for when the senses fail."""
        self.velocity, self._in_place = STOP, False
        return STOP

    @property
    def arriving(self) -> bool:
        """It takes itself to be at the goal, and has only to turn."""
        return self._in_place

    def set_fences(self, fences: Fences) -> None:
        frame, self._fencing = self._fencing.frame, Fencing(fences)
        self._fencing.frame = frame

    def place_fences(self, frame: Pose) -> None:
        """Say where the fences' frame lies now."""
        self._fencing.frame = frame

    def trespassing(self, pose: Pose) -> bool:
        return self._fencing.trespassing(pose)

    def forget(self) -> None:
        """Forget what it has seen, as when the odom frame has moved."""
        self._memory = ObstacleMemory()

    def observe(self, scan: Scan, pose: Pose) -> bool:
        """Take a scan from that pose. False if it tells nothing at all."""
        beams = scan.beams(self.settings.robot_radius)
        self._memory.observe(beams, pose, float(scan.range_min), self._pressing, self.settings)
        self._sight = scan.range_max + float(beams.origin[0]) - self.settings.min_clearance
        if self.at_a_fence(pose):  # a fenced scan shows the fence, which must not trap the robot
            fence = around(self._fencing.points(pose, self.settings), pose.position, self.settings.window)
            self._memory.keep(gaps(self._memory.points, fence) > self.settings.cell_size / 2)
        return bool((beams.hit | beams.no_return | beams.too_close).any())

    def fence_gap(self, pose: Pose) -> float:
        """How far it can drive in any direction and still stop short of every fence."""
        settings = self.settings
        return (
            self._fencing.distance(pose)
            - settings.min_clearance
            - settings.max_speed**2 / (2 * settings.max_acceleration)
        )

    def at_a_fence(self, pose: Pose) -> bool:
        """The body is on or beyond a fence, where a fenced scan hides what is real."""
        return self._fencing.distance(pose) < self.settings.robot_radius or self._fencing.trespassing(pose)

    def command(self, pose: Pose, elapsed: float, job_frame: Pose = Pose()) -> Velocity:
        """The velocity for now, `elapsed` seconds after the last."""
        settings = self.settings
        self._leaving = self._fencing.trespassing(pose)
        if self.status is not Status.DRIVING or self._guide is None:
            self.velocity = settings.approach(self.velocity, STOP, elapsed)
            return self.velocity
        self._guide.frame = job_frame
        self._progress.update(pose, elapsed, settings.robot_radius, not self._guide.detouring)
        obstacles = self._obstacles(pose)
        near = around(obstacles, pose.position, settings.horizon + settings.preferred_clearance)
        wanted = self._wanted(self._guide, pose, obstacles, near, elapsed)
        # It must also be able to stop within what its sensor reaches.
        top = settings.stopping_speed(max(self._sight, settings.safety_margin), settings.command_timeout)
        wanted = wanted.scaled(top / wanted.forward) if wanted.forward > top else wanted
        self.velocity = safe_command(wanted, self.velocity, pose, near, elapsed, settings)
        self._pressing = wanted.forward > 0 and not self.velocity.forward
        self._check_progress(self._guide, pose)
        return self.velocity

    def plan_ahead(self, pose: Pose, period: float) -> None:
        """Optional, after a command has gone out: do the search that would hold the next one up."""
        on_the_way = self.status is Status.DRIVING and not (self._in_place or self._leaving)
        if on_the_way and self._guide and self._guide.search_due(period):
            self._guide.search(pose, self._obstacles(pose), self.settings)

    def blockage(self) -> Floats:
        """The obstacle points that block the plan, once going round them is a long way or impossible."""
        if self.status is not Status.DRIVING or self._guide is None or self._guide.blocked_at is None:
            return np.empty((0, 2))
        return around(self._memory.points, self._guide.blocked_at, 8 * self.settings.robot_radius)

    def field(self, pose: Pose) -> Grid | None:
        """The potential round the robot, to look at: from 0 up to 99, 100 where blocked, -1 far off."""
        if self._guide is None:
            return None
        settings = self.settings
        if settings.mode == "potential_field":
            return draw_log_field(LogField(self.lines, self._guide.end, settings), pose, settings.window)
        function = NavigationFunction(self._obstacles(pose), pose.position, settings)
        return draw_navigation_function(function, self._guide.target, settings.goal_distance, settings.window)

    def _begin(self) -> None:
        self._progress, self._steps = Progress(), GradientSteps()
        self._too_narrow = np.empty((0, 2))  # gaps that looked wide enough and were not
        self._second_looks = 0
        self._tried_for = 0.0
        self._in_place = self._has_route = False

    def _obstacles(self, pose: Pose) -> Floats:
        fences = self._fencing.wall_points if self._leaving else self._fencing.points
        return np.concatenate([self._memory.points, fences(pose, self.settings), self._too_narrow])

    def _wanted(
        self, guide: LocalPlanner, pose: Pose, obstacles: Floats, near: Floats, elapsed: float
    ) -> Velocity:
        settings = self.settings
        if self._in_place:
            return self._turn_to_heading(guide, pose)
        if self._leaving:
            way_out = self._fencing.way_out(pose, obstacles, settings)
            self._has_route, guide.trouble = (
                way_out is not None,
                "it is beyond a fence, and the way out is blocked",
            )
            no_room = np.full(
                0 if way_out is None else len(way_out), settings.min_clearance
            )  # so it creeps, dead straight
            return (
                STOP
                if way_out is None
                else pure_pursuit(way_out, no_room, pose, self.velocity.forward, settings)[0]
            )
        if settings.mode == "potential_field":
            self._has_route = True
            self._in_place = pose.distance_to(guide.end) <= settings.goal_distance + settings.goal_tolerance
            return self._steps.steer(self.lines, near, guide.end, pose, settings)
        stretch = guide.stretch(pose, obstacles, elapsed, settings)
        self._has_route = stretch is not None
        if stretch is None:
            return STOP
        self.route, self._in_place = stretch.points, self._at_end(stretch, pose)
        room, speed = gaps(stretch.points, near), self.velocity.forward
        wanted, aim = pure_pursuit(stretch.points, room, pose, speed, settings, loosely=guide.detouring)
        guide.aimed_at(aim)
        return STOP if self._in_place else wanted

    def _at_end(self, stretch: Stretch, pose: Pose) -> bool:
        """All that is left must be near: a plan may pass its own end early."""
        left = stretch.points[min(1, len(stretch.points) - 1) :]
        return stretch.is_last and len(around(left, pose.position, self.settings.goal_tolerance)) == len(left)

    def _turn_to_heading(self, guide: LocalPlanner, pose: Pose) -> Velocity:
        error = 0.0 if self._heading is None else wrap_angle(guide.frame.yaw + self._heading - pose.yaw)
        if abs(error) > self.settings.heading_tolerance:
            return STOP if self.velocity.forward else self.settings.spin(error)
        if self.velocity == STOP:
            self.end(Status.ARRIVED, "")
        return STOP

    def _check_progress(self, guide: LocalPlanner, pose: Pose) -> None:
        settings, halted_for = self.settings, self._progress.halted_for
        # A half turn takes time too, and is no sign of trouble.
        stalled = halted_for - math.pi / abs(settings.spin(math.pi).turn)
        self._tried_for = min(self._tried_for, max(stalled, 0.0))
        if self._in_place or self.status is not Status.DRIVING:
            return
        if settings.mode == "potential_field" and (stalled > settings.patience or self._progress.circling):
            self.end(Status.GAVE_UP, "the field has a local minimum here, or leads into an obstacle")
        elif self._progress.circling:
            self.end(Status.GAVE_UP, "it keeps going round; the way may lead beyond its window")
        elif stalled > settings.patience:
            self.end(Status.GAVE_UP, "it is stuck" if self._has_route else guide.trouble)
        elif stalled > self._tried_for + settings.patience / 4 and settings.mode == "navigation_function":
            self._tried_for = stalled
            self._try_something_else(pose)

    def _try_something_else(self, pose: Pose) -> None:
        settings = self.settings
        if self._has_route:
            beyond = [point for point in self.route if pose.distance_to(point) > settings.min_clearance]
            self._too_narrow = np.vstack([self._too_narrow, *beyond[:1]])
        elif self._second_looks < _SECOND_LOOKS:  # the odometry has drifted, or a door has opened
            self._second_looks += 1
            self._memory.forget_old(4 * settings.robot_radius)
            self._too_narrow = np.empty((0, 2))
