"""Drives to a goal or along a plan, round all that it has seen."""

import enum
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from robolab_ros.core.arrays import Floats, Mask, Region
from robolab_ros.core.control._await_passage import AwaitPassage
from robolab_ros.core.control._crowd import speed_limit_among
from robolab_ros.core.control._descend_field import DescendField
from robolab_ros.core.control._drive_on_heading import DriveOnHeading
from robolab_ros.core.control._escapes import Escapes
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._follow_path import FollowPath
from robolab_ros.core.control._guard import CollisionGuard
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._patience import Patience
from robolab_ros.core.control._slip_marks import STUCK
from robolab_ros.core.control._speed_bounds import (
    above_deadband,
    base_speed_limit,
    no_faster,
    trying_the_wheel,
)
from robolab_ros.core.control._spin import Spin
from robolab_ros.core.control.controller import CommandTiming, ControlInput, PluginController
from robolab_ros.core.control.job import NO_POINTS, Job
from robolab_ros.core.control.parameters import DriverParameters, as_measured
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.observations import Coverage, Observation
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.base_monitor import BaseState
from robolab_ros.core.zones.collision_monitor import CollisionMonitor

_PROMPT = CommandTiming()
_CONTROL_TIME = 0.1  # s; two commands. The predicted pose allows for the delay, but not for its lateness
_OBSTRUCTED = 0.3  # s at a standstill after which the job is told


class Status(enum.Enum):
    """Whether the driver has a job, and how the last one ended."""

    IDLE = "idle"
    DRIVING = "driving"
    ARRIVED = "arrived"
    GAVE_UP = "gave up"
    CANCELLED = "cancelled"


_STATUSES = {Cause.ARRIVED: Status.ARRIVED, Cause.CANCELLED: Status.CANCELLED}


class Driver:
    """Poses are in a frame that does not jump (odom). A job and the fences may have frames of their own."""

    def __init__(self, settings: DriverParameters) -> None:
        self._controller_choice = "pure_pursuit"
        self._controller: PluginController | None = None
        self.settings = settings
        self.status, self.reason = Status.IDLE, ""
        self.failure: Cause | None = None  # why it gave up
        self.waiting: Outcome | None = None  # why the job stands still, if not for an obstacle
        self.hold: Outcome | None = None  # set it to stand and keep the job, as for a pause
        self.speed_limits: dict[str, float] = {}  # m/s, by who sets each; the lowest counts, and 0 holds
        self.monitor = CollisionMonitor()  # give it zones
        self.base = BaseState()  # as a `BaseMonitor` has measured it
        self.velocity = STOP  # the last command
        self.lines = np.empty((0, 4))  # what the potential field is made of
        self.job: Job | None = None  # the running one, or else the last
        self._obstacles = Obstacles()
        self._guard, self._patience = CollisionGuard(self._obstacles), Patience()
        self._escapes = Escapes(self._obstacles)
        self._state = ControlInput(Pose(), STOP, 0.0, NO_POINTS, NO_POINTS, settings)  # of the last command

    @property
    def settings(self) -> DriverParameters:
        return self._settings

    @settings.setter
    def settings(self, settings: DriverParameters) -> None:
        if (choice := settings.controller) != self._controller_choice:
            self._controller = None if choice == "pure_pursuit" else PluginController(choice)
        self._settings, self._controller_choice = settings, choice

    def start(self, job: Job) -> None:
        """Take a new job at any time. One to the same place as the running one goes on with its patience."""
        if not self._continues(job):
            self._patience, self._escapes = Patience(), Escapes(self._obstacles)
            self._obstacles.clear_marks()
        self.job, self.status, self.reason, self.failure, self.waiting = (
            job,
            Status.DRIVING,
            "",
            None,
            self.hold,
        )
        self._guard.held_for = min(self._guard.held_for, 1e-3)  # a new job gets its own time to try

    def follow(self, plan: Floats, heading: float | None = None) -> None:
        """A job: a plan (n, 2), or a goal as a plan of one point.

        A plan (n, 3) also has headings, by which a body that is not round knows the legs to reverse along.
        """
        goal, settings, running = plan[-1, :2], self.settings, self._running
        if settings.mode == "potential_field":
            return self.start(DescendField(goal, heading, self._obstacles, lambda: self.lines))
        previous = running if isinstance(running, FollowPath) else None
        if previous and len(plan) == 1 and previous.planner.is_goal_near(goal, settings.robot_radius):
            previous.move_goal(goal, heading)
            return self.start(previous)
        job = FollowPath(plan, heading, self._obstacles, settings)
        job.controller = self._controller
        if previous and self._continues(job):
            job.take_over(previous)
        return self.start(job)

    def await_passage(self) -> None:
        """There is no other way: wait well clear of what blocks the plan, and go on when it has gone."""
        job = self._running
        if isinstance(job, FollowPath) and (place := job.planner.blocked_at) is not None:
            if self._escapes.is_stuck_for_good(job, place, self._state):
                self.finish(STUCK)
            else:
                self.job = AwaitPassage(job, place, self._obstacles)
        elif job and not isinstance(job, AwaitPassage):
            self.finish(Outcome(Cause.BLOCKED, "the planner knows no way on"))

    def spin(self, angle: float) -> None:
        """A job: turn on the spot by the angle (rad), and give up if the body would touch something."""
        self.start(Spin(angle))

    def drive_on_heading(self, distance: float, speed: float) -> None:
        """A job: drive straight (m, negative for backward), and give up at an obstacle or at unseen floor."""
        self.start(DriveOnHeading(distance, speed))

    def back_up(self, distance: float, speed: float) -> None:
        """A job: reverse, whatever the signs."""
        self.drive_on_heading(-abs(distance), speed)

    def end(self, status: Status, reason: str, failure: Cause | None = None) -> None:
        """End the job. The robot brakes along its arc."""
        self.status, self.reason, self.failure, self.waiting = status, reason, failure, None

    def finish(self, outcome: Outcome) -> None:
        """The same as `end`, by an outcome."""
        status = _STATUSES.get(outcome.cause, Status.GAVE_UP)
        self.end(status, outcome.reason, outcome.cause if status is Status.GAVE_UP else None)

    def halt(self, why: Outcome | None = None) -> Velocity:
        """Stop at once and keep the job: for when a sensor fails."""
        self.velocity = STOP
        if job := self._running:
            self.waiting = self.hold or why
            job.interrupt()
        return STOP

    @property
    def outcome(self) -> Outcome | None:
        """Of the last job, once it has ended."""
        causes = {status: cause for cause, status in _STATUSES.items()} | {Status.GAVE_UP: Cause.WITHDRAWN}
        return Outcome(self.failure or causes[self.status], self.reason) if self.status in causes else None

    @property
    def route(self) -> Floats:
        """The local plan (n, 2) that it is driving."""
        return self._running.route if self._running else NO_POINTS

    @property
    def arriving(self) -> bool:
        """It takes itself to be at the goal, and has only to turn."""
        return bool(self.job and self.job.arriving)

    @property
    def awaits_passage(self) -> bool:
        return isinstance(self._running, AwaitPassage)

    @property
    def keeps_its_floor(self) -> bool:
        """Its job covers no new floor: a round body turns on the spot."""
        return isinstance(self.job, Spin) and self.settings.body.is_disc and not self.velocity.forward

    @property
    def remaining(self) -> float:
        """Metres to the goal along the route, as of the last command."""
        return self._running.remaining(self._state.pose) if self._running else 0.0

    @property
    def travelled(self) -> float:
        """Radians of a spin, or metres of a straight drive, with their sign."""
        return self.job.travelled if self.job else 0.0

    @property
    def waiting_for(self) -> str:
        """Why the last command was held back, if that was for a silent sensor."""
        return self._guard.waiting_for

    @property
    def blind_sectors(self) -> list[Coverage]:
        """Where its lidars are covered, each with the words to say so."""
        return self._obstacles.checks.blind

    def observe(self, scan: Scan, pose: Pose, source: str = "scan") -> bool:
        """Take a scan from that pose. False if it tells nothing at all."""
        body = self.settings.body
        beams = scan.beams(body.inscribed_radius, None if body.is_disc else partial(_within, body))
        self.take(Observation(source, "scan", scan.stamp, pose, beams, scan.range_min, scan.range_max))
        return bool((beams.hit | beams.no_return | beams.too_close).any())

    def take(self, observation: Observation) -> None:
        """Take what any sensor saw. It clears only what the same source has marked."""
        self._obstacles.observe(observation, self._guard.held_for > 0, self.settings)
        self.monitor.observe(observation)
        slip, self._obstacles.checks.slip = self._obstacles.checks.slip, None
        job = None if self.hold else self._running
        if slip and job and (outcome := self._escapes.on_slip(slip, job)):
            self.finish(outcome)
        elif job:
            job.observe(observation)

    def forget(self) -> None:
        """Forget what it has seen, as when the odom frame has moved."""
        self._obstacles.forget()
        self.monitor.forget()

    def clear_obstacles(self, region: Region | None = None) -> None:
        """Forget all but each sensor's newest view, as Nav2 clears a costmap."""
        self._obstacles.clear(self.settings, region)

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
        settings = as_measured(
            self.settings, self.base.braking_share, round(_CONTROL_TIME + timing.lateness, 2)
        )
        job, wanted = self._running and (self._escapes.running or self._running), None
        if job:
            limits = self._speed_limits(pose, settings, timing)
            at_rest, limit = self.velocity == STOP and self.base.at_rest, min(limits.values())
            points, held_for = self._obstacles.points(pose, settings), self._guard.held_for
            self._state = ControlInput(
                pose,
                self.velocity,
                elapsed,
                *points,
                settings,
                held_for,
                job_frame,
                at_rest,
                limit,
                timing.effect_time,
            )
            stopped = (
                None
                if limit > 0
                else Outcome(Cause.SPEED_LIMIT, f"stopped by {min(limits, key=limits.__getitem__)}")
            )
            self.waiting = self.hold or stopped
            wanted = self._steer(job)
        if job is None or wanted is None:
            self.velocity = settings.approach(self.velocity, STOP, elapsed)
            return self.velocity
        wanted = no_faster(above_deadband(wanted, settings, self.base), self._state.speed_limit)
        wanted = self.monitor.limited(trying_the_wheel(wanted, self.base, settings), pose, settings)
        ahead = self._obstacles.checks.blindness_ahead
        # A turn toward a way that it cannot see is part of the wait, or that would never time out.
        setting_off = not (wanted.forward or job.arriving) and job.destination is not None
        blind = ahead if wanted.forward > 0 else None
        if ahead and (blind or isinstance(job, AwaitPassage)):  # it could not see the way open
            self._escapes.on_blindness(ahead, timing.effect_time)
        command = self._guard.checked(
            STOP if blind else wanted, self._state, timing, silent, job.padding, self.base
        )
        self.velocity = STOP if self.monitor.hold else command
        self._review(job, ahead if setting_off else blind)
        return self.velocity

    def plan_ahead(self, pose: Pose, period: float) -> None:
        """Optional, after a command has gone out: do the work that would hold the next one up."""
        self._obstacles.movers.catch_up()
        if self._running:
            self._running.plan_ahead(self._state_at(pose), period)

    def obstacles(self, pose: Pose) -> Floats:
        """The points (n, 2) that it plans round: what it has seen, and the fences."""
        return self._obstacles.points(pose, self.settings)[0]

    def movers(self, time: float) -> Floats:
        """x, y, vx, vy and radius (n, 5) of the moving obstacles, predicted to that time."""
        return self._obstacles.movers.at(time)

    def blockage(self) -> Floats:
        """The obstacle points that block the plan, once the detour is long or impossible."""
        return self._running.blockage(self._state) if self._running else NO_POINTS

    def field(self, pose: Pose) -> Grid | None:
        """The potential round the robot, to look at: from 0 up to 99, 100 where blocked, -1 far off."""
        return self.job.field(self._state_at(pose)) if self.job else None

    def set_map(self, grid: Grid) -> None:
        self._obstacles.map.set_map(grid)

    def place_map(self, frame: Pose | None, deviation: float = 0.0, lost: bool = False) -> None:
        """Say where the map's frame lies now, the position's deviation (m), and whether that is a guess."""
        layer = self._obstacles.map
        layer.frame, layer.guess, layer.deviation = None if lost else frame, frame, deviation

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
    def _running(self) -> Job | None:
        return self.job if self.status is Status.DRIVING else None

    def _continues(self, job: Job) -> bool:
        before, after = self._running.destination if self._running else None, job.destination
        return (
            before is not None and after is not None and math.dist(before, after) <= self.settings.goal_slack
        )

    def _state_at(self, pose: Pose) -> ControlInput:
        obstacles, near = self._obstacles.points(pose, self._state.settings)
        return replace(self._state, pose=pose, obstacles=obstacles, near=near)

    def _speed_limits(
        self, pose: Pose, settings: DriverParameters, timing: CommandTiming
    ) -> dict[str, float]:
        return {
            "the reach of its sensors": self._guard.sensor_speed_limit(settings, timing),
            "people": speed_limit_among(self.movers(timing.effect_time), pose, settings),
            "what it cannot see": self._obstacles.checks.speed_limit(self.route, settings, timing),
            "the base": base_speed_limit(self.base, settings),
            **self.speed_limits,
        }

    def _steer(self, job: Job) -> Velocity | None:
        """None to brake."""
        if self.waiting:
            job.interrupt()
            self._patience = Patience()
            return None
        try:
            return job.steer(self._state)
        except JobFailed as error:
            self.finish(Outcome(Cause.CONTROLLER, str(error)))
            return None

    def _review(self, job: Job, blind: Outcome | None) -> None:
        """After a command: whether the job is over, waits, or needs a recovery."""
        silent = Outcome(Cause.NO_SENSOR, self.waiting_for) if self.waiting_for else blind
        self.waiting = self.base.fault or silent or self.monitor.hold or job.waiting
        if self._guard.held_for > _OBSTRUCTED:
            job.on_obstruction(self._guard.obstruction)
        if job is self._escapes.running and job.outcome:
            self._escapes.running, self._guard.held_for = None, 0.0
        elif outcome := job.outcome or self._patience.review(
            job, self._state, self.waiting, self._guard.yielding
        ):
            self.finish(outcome)
            self.velocity = STOP if self.base.fault else self.velocity  # such a base cannot keep its arc
        elif job.successor:
            self.job = job.successor


def _within(body: Footprint, points: Floats) -> Mask:
    inside = points[:, 0] ** 2 + points[:, 1] ** 2 < body.circumscribed_radius**2
    if inside.any():
        inside[inside] = body.distance(points[inside]) < 0
    return inside
