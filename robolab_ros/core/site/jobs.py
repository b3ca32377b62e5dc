"""A site's jobs, step by step.

Each is a generator that yields while it waits and returns its outcome, so that it reads from top to bottom.
Its `SiteJob` keeps what it has done, so a new generator goes on from there after a recharge or a restart.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import shapely

from robolab_ros.core.behaviours.places import Explorer
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.site.robot import UNFIT, SiteRobot, Steps

_LAST_LOOK = 3.0  # s without a frontier, so that the map can catch up
_MOST_FAILED_FRONTIERS = 8  # in a row
_AFTER_A_VAIN_ROUND = 30.0  # s
_AT_A_PLACE = 1.0  # s


@dataclass
class SiteJob:
    kind: str  # a key of JOBS
    id: str = ""
    names: list[str] = field(default_factory=list)  # of places or rooms
    rounds: int = 1  # of a patrol; 0 goes on until it is stopped
    done: int = 0  # places, rooms or frontiers that it has dealt with
    missed: list[str] = field(default_factory=list)  # why it gave up each of those that it did
    begun: bool = False  # the record of covered floor is this job's
    dock: Pose | None = None  # in place of the site's
    staged: bool = False  # the robot is in front of the dock already

    @property
    def names_kind(self) -> str:
        return "room" if self.kind == "cover" else "place"


def explore(robot: SiteRobot, job: SiteJob) -> Steps:
    explorer, failures = Explorer(robot.radius), 0
    robot.activity = "exploring"
    while failures < _MOST_FAILED_FRONTIERS:
        goal = explorer.next_goal(robot.fenced_map, robot.pose)
        if goal is None:
            yield from robot.wait(_LAST_LOOK)
            if (goal := explorer.next_goal(robot.fenced_map, robot.pose)) is None:
                left_out = f"; {len(job.missed)} places were out of reach" if job.missed else ""
                return Outcome(Cause.ARRIVED, f"all that can be reached has been mapped{left_out}")
        outcome = yield from robot.go_to(tuple(goal), until=_has_been_seen(robot, explorer, tuple(goal)))
        if outcome.cause in UNFIT:
            return outcome
        if outcome.cause is not Cause.WITHDRAWN:
            explorer.visited(goal)
        job.done, failures = job.done + 1, 0 if outcome.cause.is_ordinary else failures + 1
        job.missed += [outcome.reason] if failures else []
    return Outcome(outcome.cause, f"it gets to none of the places that are left to map: {outcome.reason}")


def _has_been_seen(robot: SiteRobot, explorer: Explorer, goal: tuple[float, ...]) -> Callable[[], bool]:
    """A frontier behind a shut door is not waited for either."""
    looked_at = robot.fenced_map

    def check() -> bool:
        nonlocal looked_at
        if robot.waiting and robot.waiting.cause is Cause.PATH_BLOCKED:
            explorer.visited(Pose(*goal).position)
            return True
        is_new, looked_at = robot.fenced_map is not looked_at, robot.fenced_map
        return is_new and not explorer.is_open(looked_at, Pose(*goal).position)

    return check


def go(robot: SiteRobot, job: SiteJob) -> Steps:
    robot.activity = f"going to {job.names[0]}"
    outcome = yield from robot.go_to(robot.site.find("place", job.names[0]))
    name, arrived = job.names[0], outcome.cause is Cause.ARRIVED
    return Outcome(outcome.cause, f"arrived at {name}" if arrived else f"{name}: {outcome.reason}")


def patrol(robot: SiteRobot, job: SiteJob) -> Steps:
    """A place that cannot be reached is left out of this round."""
    count, failures = len(job.names), 0
    while not job.rounds or job.done < job.rounds * count:
        name = job.names[job.done % count]
        robot.activity = f"patrolling to {name}"
        robot.progress = job.done / (job.rounds * count) if job.rounds else None
        outcome = yield from robot.go_to(robot.site.find("place", name))
        if outcome.cause in (Cause.MOTOR_FAULT, Cause.BASE_HELD):
            return outcome
        job.done, failures = job.done + 1, 0 if outcome.cause is Cause.ARRIVED else failures + 1
        job.missed += [f"{name}: {outcome.reason}"] if failures and job.rounds else []
        if failures >= count and not job.rounds:
            yield from robot.wait(_AFTER_A_VAIN_ROUND, f"no place could be reached: {outcome.reason}")
            failures = 0
        yield from robot.wait(_AT_A_PLACE)
    if job.missed:
        return Outcome(Cause.BLOCKED, f"missed {len(job.missed)} of {job.done} places; {job.missed[-1]}")
    return Outcome(Cause.ARRIVED, f"visited {job.done} places")


def cover(robot: SiteRobot, job: SiteJob) -> Steps:
    """Room after room, or else the whole floor; and then home, if there is a dock."""
    summary = ""
    while job.done < max(len(job.names), 1):
        name = job.names[job.done] if job.names else ""
        robot.activity = f"covering {name or 'the floor'}"
        corners = None
        if name:  # the planner keeps the body inside its area, and the tool has to reach the room's edge
            grown = shapely.Polygon(robot.site.find("room", name)).buffer(robot.radius, join_style="mitre")
            corners = shapely.get_coordinates(grown.exterior)
        afresh, job.begun = not job.begun, True
        outcome = yield from robot.cover(corners, afresh)
        if outcome.cause in UNFIT:
            return outcome
        job.done, summary = job.done + 1, outcome.reason
        job.missed += [] if outcome.cause is Cause.ARRIVED else [f"{name or 'the floor'}: {outcome.reason}"]
    summary = f"covered {', '.join(job.names)}" if job.names else summary or "covered the floor"
    summary = "; ".join(job.missed) or summary
    if robot.site.dock:
        robot.activity, robot.progress = "returning to the dock", None
        if (docking := (yield from robot.dock())).cause is not Cause.ARRIVED:
            return Outcome(docking.cause, f"{summary}, but {docking.reason}")
    return Outcome(Cause.BLOCKED if job.missed else Cause.ARRIVED, summary)


def dock(robot: SiteRobot, job: SiteJob) -> Steps:
    robot.activity = "returning to the dock"
    return (yield from robot.dock(job.dock, job.staged))


def undock(robot: SiteRobot, job: SiteJob) -> Steps:
    return (yield from robot.undock())


JOBS: dict[str, Callable[[SiteRobot, SiteJob], Steps]] = {
    job.__name__: job for job in (explore, go, patrol, cover, dock, undock)
}


def check_job(job: SiteJob, robot: SiteRobot, mapping: bool) -> None:
    """Refuse a job that could not be done, before it takes the place of the running one."""
    if job.kind == "explore" and not mapping:
        raise InputError("the map is finished; start with --slam to go on mapping")
    if job.kind == "dock" and not (job.dock or robot.site.dock):
        raise InputError("the site has no dock yet; put the robot on it, or add the dock's pose")
    if job.kind in ("go", "patrol") and not job.names:
        raise InputError("there is no place to go to; add one first")
    for name in job.names:
        robot.site.find(job.names_kind, name)
