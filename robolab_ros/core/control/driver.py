"""Drives to a goal or along a plan, round all that it has seen."""

import enum

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import around
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._field_picture import draw_log_field, draw_navigation_function
from robolab_ros.core.control._memory import ObstacleMemory
from robolab_ros.core.control._navigation import Navigation
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control.braking import safe_command
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import LogField
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.scan import Scan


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
        self.route: Floats = np.empty((0, 2))  # the local plan that it is driving
        self.lines = np.empty((0, 4))  # what the potential field is made of
        self._obstacles = Obstacles()
        self._pressing = False  # it stands, though it wants to drive on
        self._job: Navigation | None = None

    def follow(self, plan: Floats, heading: float | None = None) -> None:
        """Take a new job at any time: a plan (n, 2), or a goal as a plan of one point."""
        job = self._job if self.status is Status.DRIVING and len(plan) == 1 else None
        if job and job.planner.is_goal_near(plan[0], self.settings.robot_radius):
            job.planner.move_goal(plan[0])
        else:
            self._job = job = Navigation(plan, self._obstacles, self.settings)
            self._obstacles.clear_marks()
        job.heading, job.at_goal, job.route = heading, False, self.route
        self.status, self.reason = Status.DRIVING, ""

    def end(self, status: Status, reason: str) -> None:
        """End the job. The robot brakes along its arc."""
        self.status, self.reason, self.route = status, reason, np.empty((0, 2))

    def halt(self) -> Velocity:
        """Stop at once and keep the job: for when a sensor fails."""
        self.velocity = STOP
        if self._job:
            self._job.at_goal = False
        return STOP

    @property
    def arriving(self) -> bool:
        """It takes itself to be at the goal, and has only to turn."""
        return self._job is not None and self._job.at_goal

    def observe(self, scan: Scan, pose: Pose) -> bool:
        """Take a scan from that pose. False if it tells nothing at all."""
        return self._obstacles.observe(scan, pose, self._pressing, self.settings)

    def forget(self) -> None:
        """Forget what it has seen, as when the odom frame has moved."""
        self._obstacles.memory = ObstacleMemory()

    def command(self, pose: Pose, elapsed: float, job_frame: Pose = Pose()) -> Velocity:
        """The velocity for now, `elapsed` seconds after the last."""
        settings, job = self.settings, self._job
        if self.status is not Status.DRIVING or job is None:
            self.velocity = settings.approach(self.velocity, STOP, elapsed)
            return self.velocity
        job.planner.frame = job_frame
        obstacles = self._obstacles.points(pose, settings)
        near = around(obstacles, pose.position, settings.horizon + settings.preferred_clearance)
        wanted = job.steer(ControlInput(pose, self.velocity, elapsed, obstacles, near, settings), self.lines)
        wanted = self._within_sensor_reach(wanted)
        self.velocity = safe_command(wanted, self.velocity, pose, near, elapsed, settings)
        self._pressing, self.route = wanted.forward > 0 and not self.velocity.forward, job.route
        if job.done:
            self.end(Status.ARRIVED, "")
        elif reason := job.check_progress(pose, settings):
            self.end(Status.GAVE_UP, reason)
        return self.velocity

    def plan_ahead(self, pose: Pose, period: float) -> None:
        """Optional, after a command has gone out: do the search that would hold the next one up."""
        job = self._job if self.status is Status.DRIVING else None
        if job and not (job.at_goal or self.trespassing(pose)) and job.planner.search_due(period):
            job.planner.search(pose, self._obstacles.points(pose, self.settings), self.settings)

    def blockage(self) -> Floats:
        """The obstacle points that block the plan, once the detour is long or impossible."""
        if self.status is not Status.DRIVING or self._job is None or self._job.planner.blocked_at is None:
            return np.empty((0, 2))
        return around(
            self._obstacles.memory.points, self._job.planner.blocked_at, 8 * self.settings.robot_radius
        )

    def field(self, pose: Pose) -> Grid | None:
        """The potential round the robot, to look at: from 0 up to 99, 100 where blocked, -1 far off."""
        if self._job is None:
            return None
        settings, planner = self.settings, self._job.planner
        if settings.mode == "potential_field":
            return draw_log_field(LogField(self.lines, planner.end, settings), pose, settings.window)
        function = NavigationFunction(self._obstacles.points(pose, settings), pose.position, settings)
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
        return self._obstacles.fencing.distance(pose) - settings.min_clearance - braking

    def _within_sensor_reach(self, wanted: Velocity) -> Velocity:
        """Slow enough to stop within the distance that the sensor covers."""
        reach = max(self._obstacles.sensor_reach, self.settings.safety_margin)
        top = self.settings.stopping_speed(reach, self.settings.command_timeout)
        return wanted.scaled(top / wanted.forward) if wanted.forward > top else wanted
