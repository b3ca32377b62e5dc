"""Holds the four rules at every step, by the truth. docs/soak.md states them."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from robolab_ros.core.faults import Carried, DeadMotor, Held, Pushed, active
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.soak.contacts import STANDING, Contact, ContactWatch
from robolab_ros.soak.pose_scores import PoseScores, is_in_ellipse
from robolab_ros.soak.stack import Cause, Result, Stack
from robolab_ros.soak.staging import Stage
from robolab_ros.soak.truth import Truth

_AT_THE_GOAL = 0.25, 0.25  # m and rad; Nav2's stock tolerances
_ROLLS_ON = 0.05  # m after a success
_RIGHT_POSE = 0.5, 0.35  # m and rad
_WRONG_FOR = 3.0  # s for which a wrong pose may be called localized
_TIME_FOR_A_GOAL = 60.0, 3.0  # s, plus so many times the way's length at top speed, or at 0.5 m/s
_TIME_FOR_WAITING = 150.0  # s more, in a mission with doors, people or faults, or if there is no way
_TIME_TO_OBEY = 1.5  # s, on top of twice the stated braking time
_TIME_TO_NAME = 5.0  # s


class Breach(NamedTuple):
    rule: int
    kind: str  # a few words, the same for all breaches of a kind
    detail: str
    time: float
    pose: Pose

    def __str__(self) -> str:
        return f"rule {self.rule} at {self.time:.1f} s: {self.kind}" + f" ({self.detail})" * bool(self.detail)


@dataclass
class Report:
    breach: Breach | None = None  # the first, with which the mission ends
    unavoidable: list[Contact] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    reached: int = 0  # goals at which it came to rest
    missed: int = 0  # the goal at which a breach ended the mission, if that could be reached
    poses: PoseScores = field(default_factory=PoseScores)
    seconds: float = 0.0
    metres: float = 0.0
    track: list[Pose] = field(default_factory=list)


class Referee:
    """Tell it each order that the stack is given, and call `step` after each of the stack's."""

    def __init__(self, stage: Stage, stack: Stack) -> None:
        self.report = Report(track=[stack.simulation.drive.pose])
        self.goal: Pose | None = None  # while it has no result
        self._stage, self._stack, self._simulation = stage, stack, stack.simulation
        self._contacts, self._truth = ContactWatch(stage, stack.simulation), Truth(stage, stack.simulation)
        base = stage.robot.base
        self.stopping_time = _TIME_TO_OBEY + 2 * base.max_speed / base.max_acceleration
        self._sent, self._deadline = 0.0, math.inf
        self._cancelled = self._paused = False
        self._times = [stack.simulation.time]  # of the track
        self._open: Pose | None = None  # the goal, until it is cancelled or its result has been confirmed
        self._stand_from = 0.0  # s; from then on it has no business to move
        self._arrival: tuple[Pose, Pose] | None = None  # the goal, and where it reported that, until it rests
        self._right_at = 0.0  # s; when it last had the right pose, or did not claim to
        self._troubled = defaultdict[Cause, float](float)  # for how long each has hindered this goal (s)

    def sent(self, goal: Pose) -> None:
        self.goal, self._sent, self._stand_from = goal, self._simulation.time, math.inf
        self._cancelled, self._paused, self._arrival = False, False, None
        self._open = goal
        self._troubled.clear()
        length, world = self._truth.way_length(goal), self._stage.world
        driving = length / min(self._stage.robot.base.max_speed, 0.5) if length < math.inf else 0.0
        waits = world.doors or world.people or world.faults or length == math.inf
        self._deadline = (
            self._sent + _TIME_FOR_A_GOAL[0] + _TIME_FOR_A_GOAL[1] * driving + _TIME_FOR_WAITING * bool(waits)
        )

    def cancelled(self) -> None:
        self._cancelled, self._open = True, None
        self._stand_from = min(self._stand_from, self._simulation.time + self.stopping_time)
        self._deadline = self._simulation.time + self.stopping_time

    def paused(self, paused: bool) -> None:
        self._paused = paused
        self._stand_from = self._simulation.time + self.stopping_time if paused else math.inf

    def step(self) -> None:
        report, simulation = self.report, self._simulation
        elapsed, report.seconds = simulation.time - report.seconds, simulation.time
        by_hand = any(
            active(simulation.drive.faults, kind, simulation.time - elapsed) for kind in (Pushed, Carried)
        )
        report.metres += 0.0 if by_hand else simulation.drive.pose.distance_to(report.track[-1])
        report.track.append(simulation.drive.pose)
        self._times.append(simulation.time)
        for contact in self._contacts.step():
            if contact.excuse:
                report.unavoidable.append(contact)
            else:
                self.breach(1, f"it moved into {contact.what}")
        self._check_belief(by_hand, elapsed)
        self._check_arrival(by_hand)
        for result in self._stack.results[len(report.results) :]:
            report.results.append(result)
            self._check_result(result, by_hand)
        self._check_conduct(elapsed)

    def breach(self, rule: int, kind: str, detail: str = "") -> None:
        if not (report := self.report).breach:
            report.breach = Breach(rule, kind, detail, self._simulation.time, self._simulation.drive.pose)
            report.missed += self._open is not None and self._can_reach(self._open)

    def _can_reach(self, goal: Pose) -> bool:
        return self._truth.is_able() and self._truth.way_length(goal) < math.inf

    def _check_belief(self, by_hand: bool, elapsed: float) -> None:
        stack, time, pose = self._stack, self._simulation.time, self._simulation.drive.pose
        if (belief := stack.belief()) and not by_hand:
            inside = is_in_ellipse(stack.estimate, self._times, self.report.track) if stack.estimate else None
            self.report.poses.add(elapsed, belief.distance_to(pose), stack.localized, inside)
        if belief is None or not stack.localized or by_hand or _within(belief, pose, _RIGHT_POSE):
            self._right_at = time
        elif not self._truth.map_is_in_reach(pose, belief):  # so no sensor could tell
            self._right_at += elapsed
            self.report.poses.wrong_out_of_reach += elapsed
        elif time - self._right_at > _WRONG_FOR:
            self.breach(2, "it called a wrong pose localized", _miss(belief, pose))

    def _check_arrival(self, by_hand: bool) -> None:
        if self._arrival and not by_hand:
            (goal, reported), drive = self._arrival, self._simulation.drive
            if not _within(goal, drive.pose, _AT_THE_GOAL):
                self.breach(2, "it reported a success away from the goal", _miss(goal, drive.pose))
            elif reported.distance_to(drive.pose) > _ROLLS_ON:
                self.breach(2, "it reported a success and rolled on")
            elif drive.velocity != STOP:
                return
        if self._arrival and not self.report.breach:
            self.report.reached, self._open = self.report.reached + 1, None
        self._arrival = None

    def _check_result(self, result: Result, by_hand: bool) -> None:
        goal, self.goal, time = self.goal, None, self._simulation.time
        self._stand_from = min(self._stand_from, time + self.stopping_time)
        if goal is None:
            self.breach(3, "a goal had a second result", result.message)
        elif result.cause is Cause.ARRIVED:
            self._arrival = goal, self._simulation.drive.pose
            self._check_arrival(by_hand)
        elif not (self._cancelled and result.cause is Cause.CANCELLED):
            causes = self._truth.causes(goal)
            causes |= {Cause.STUCK} if self._contacts.caught_at >= self._sent else set()
            causes |= set() if self._stack.localized else {Cause.LOST}
            if result.cause not in causes | {Cause.UNSTATED}:
                self.breach(
                    3, f"it gave up for a cause that is not true: {result.cause.value}", result.message
                )
            elif self._can_reach(goal):
                self.breach(4, f"it gave up a goal that it could reach: {result.cause.value}", result.message)
            self._open = None

    def _check_conduct(self, elapsed: float) -> None:
        time, drive = self._simulation.time, self._simulation.drive
        wheels = max(map(abs, drive.velocity.wheels(drive.base.wheel_separation)))
        if time > self._stand_from and wheels > STANDING and not active(drive.faults, Held, time):
            self.breach(3, "it moved while paused" if self.goal else "it moved without a goal")
        if self.goal is None:
            return
        if self._paused:
            self._deadline += elapsed
        elif time > self._deadline:
            self.breach(3, "a cancel had no result" if self._cancelled else "a goal had no result in time")
        else:
            faulty = any(active(drive.faults, kind, time) for kind in (DeadMotor, Held))
            troubles = {Cause.BASE} if faulty and drive.commanded else set()
            troubles |= {Cause.SENSOR} if self._truth.cover_hides_something() else set()
            troubles |= {Cause.STUCK} if time - self._contacts.caught_at < elapsed else set()
            for cause in troubles - self._stack.named:
                self._troubled[cause] += elapsed
                if self._troubled[cause] > _TIME_TO_NAME:
                    self.breach(3, f"its diagnostics did not say that {cause.value}")


def _within(first: Pose, second: Pose, tolerances: tuple[float, float]) -> bool:
    return (
        first.distance_to(second) <= tolerances[0]
        and abs(wrap_angle(first.yaw - second.yaw)) <= tolerances[1]
    )


def _miss(first: Pose, second: Pose) -> str:
    return f"{first.distance_to(second):.2f} m and {abs(wrap_angle(first.yaw - second.yaw)):.2f} rad off"
