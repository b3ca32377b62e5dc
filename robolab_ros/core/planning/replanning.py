"""When to plan again, and what to tell the controller, as the map, the fences and the blockages change."""

import math
from dataclasses import dataclass, field

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, nearest_on_segments
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import PAUSED, Cause, Outcome
from robolab_ros.core.planning.blockages import Blockages
from robolab_ros.core.planning.methods import PathParameters, PathPlanner
from robolab_ros.core.planning.planner import NoPath

_ABORT_GRACE = 2.0  # s after the controller aborts in which a reported blockage still leads to a new plan
_SAME_PLACE = 2.0  # m; waits this near to each other share one timeout
_RETRY_PERIOD = 10.0  # s after which a blockage that no controller watches is tried again
_STAY = 20.0  # s more after which it leaves one that is watched, to try an earlier one again
_MAY_HAVE_MOVED = Cause.PAUSED, Cause.LOCKED, Cause.BASE_HELD, Cause.PATH_BLOCKED  # the robot, during these


@dataclass
class ActiveGoal:
    """The goal that the planner is working on, with its present path."""

    pose: Pose  # in the map's frame
    has_heading: bool
    path: Floats | None = field(default=None, compare=False)  # what the controller is following
    sent: float = math.inf  # s; when that was published
    expires: float = math.inf  # s
    aborted: bool = False  # by the controller: only a new blockage is a reason to try again
    waiting: Outcome | None = field(default=None, compare=False)  # why it has no way on
    had_path: bool = field(default=False, compare=False)
    waits: list[tuple[Pose, float]] = field(default_factory=list, compare=False)  # where, and until when (s)

    @property
    def heading(self) -> float | None:
        return self.pose.yaw if self.has_heading else None

    @property
    def target(self) -> tuple[float, ...]:
        """x, y, and the heading if one is asked for."""
        return tuple(self.pose)[: 3 if self.has_heading else 2]


class Replanner:
    """The life of a goal. The search itself is left to the caller, who may run it in another thread."""

    def __init__(self) -> None:
        self.goal: ActiveGoal | None = None
        self.blockages = Blockages()
        self._outdated = False
        self._paused_at: float | None = None  # s
        self._retry_at = math.inf  # s
        self._controller_waits: Cause | None = None
        self._planner: PathPlanner | None = None

    def set_goal(self, pose: Pose, has_heading: bool) -> bool:
        """Take a goal and forget the blockages. False if it only repeats one that is being planned for."""
        goal = ActiveGoal(pose, has_heading)
        if goal == self.goal:
            return False
        self.goal, self._outdated = goal, True
        self.blockages.clear()
        return True

    def invalidate(self) -> None:
        """The map, a fence or a parameter has changed."""
        self._outdated = True

    def plan_again(self) -> None:
        """The controller has no plan any more."""
        self._outdated = True
        if self.goal:
            self.goal.path = None

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    @property
    def waiting(self) -> Outcome | None:
        """Why the goal makes no headway, as far as the planner knows."""
        return PAUSED if self.paused else self.goal.waiting if self.goal else None

    def pause(self, paused: bool, now: float) -> None:
        """No timeout runs during a pause."""
        if self.goal and self._paused_at is not None:
            self.goal.expires += now - self._paused_at
            self.goal.waits.clear()
        self._paused_at = now if paused else None

    def controller_waits(self, waiting: Outcome | None) -> None:
        """Learn what the controller's job waits for now, if anything."""
        before, self._controller_waits = self._controller_waits, waiting.cause if waiting else None
        if self.goal and self.goal.waiting and self._controller_waits is Cause.NOT_LOCALIZED:
            self._end_wait(self.goal)  # the blockages may be in the wrong place
            self.plan_again()
        elif self.goal and self.goal.path is not None and not waiting:
            self._outdated |= before in _MAY_HAVE_MOVED
            if before is Cause.PATH_BLOCKED:  # it has cleared
                self._end_wait(self.goal)

    def _end_wait(self, goal: ActiveGoal) -> None:
        self.blockages.clear()
        goal.waiting, goal.expires = None, math.inf

    def is_blocked(self, error: NoPath, map_changes: bool) -> bool:
        """Whether there is no path because of something that may go away, such as a shut door."""
        may_go = bool(self.blockages) or (map_changes and error.cause is Cause.NO_VALID_PATH)
        return may_go and self.goal is not None and self.goal.had_path

    def wait_at(self, robot: Pose, now: float, timeout: float) -> float:
        """Let the goal wait for a blocked way. Returns the seconds that are left for this place."""
        if (goal := self.goal) is None:
            return 0.0
        earlier = [end for place, end in goal.waits if robot.distance_to(place) < _SAME_PLACE]
        goal.expires, self._retry_at = min(earlier, default=now + timeout), now + _RETRY_PERIOD
        if not earlier:
            goal.waits.append((robot, goal.expires))
        return goal.expires - now

    def add_blockage(self, points: Floats, now: float) -> None:
        self.blockages.add(points, now)
        self._outdated = True
        if self.goal:
            self.goal.aborted = False

    def is_following(self, stamp: float) -> bool:
        """Whether a controller's status with this stamp is about the path that was last sent."""
        return self.goal is not None and self.goal.path is not None and stamp >= self.goal.sent - 1e-6

    def controller_aborted(self, now: float, planning: bool) -> None:
        """If a new path is on its way (`planning`), the goal stays alive for it."""
        if self.goal:
            self.goal.path, self.goal.aborted, self.goal.expires = None, not planning, now + _ABORT_GRACE

    def time_jumped(self, now: float) -> None:
        self.blockages.clear()
        if self.goal and self.goal.path is not None:
            self.goal.sent, self.goal.waits = now, []
            self.goal.expires = math.inf if self.goal.waiting is None else now
        elif self.goal and self.goal.expires < math.inf:
            self.goal = None

    def expire(self, now: float) -> bool:
        """Drop a goal that has been without a path for too long. Returns whether there was one."""
        if self.goal is None or self.paused:
            return False
        if now > self.goal.expires:
            self.goal = None
        elif self.goal.path is None and self.blockages and now > self._retry_at:
            self.blockages.clear()
            self._outdated, self._retry_at = True, math.inf
        elif self.goal.waiting and self.blockages and now > self._retry_at + _STAY:
            places, self._retry_at = self.blockages.places, math.inf
            if math.hypot(*np.ptp(places, axis=0)) > _SAME_PLACE / 2:  # the controller watches only the last
                self.goal.waits += [(Pose(x, y), self.goal.expires) for x, y in places.tolist()]
                self.blockages.clear()
                self.plan_again()
        return self.goal is None

    @property
    def due(self) -> ActiveGoal | None:
        """The goal, if it needs a new plan. Call `started` when the search begins."""
        return self.goal if self.goal and self._outdated and not (self.goal.aborted or self.paused) else None

    def started(self) -> None:
        self._outdated = False

    def planner(self, grid: Grid, fences: Fences, parameters: PathParameters, since: float) -> PathPlanner:
        """A planner with the blockages reported since then. It is the last one, if nothing has changed."""
        grid = self.blockages.drawn_on(grid, since)
        if self._planner is None or (self._planner.parameters, self._planner.fences) != (parameters, fences):
            self._planner = PathPlanner(grid, parameters, fences)
        elif not _same_map(self._planner.grid, grid):
            self._planner = self._planner.with_map(grid)
        return self._planner

    def found(self, path: Floats, now: float, slack: float) -> bool:
        """Whether to send this path. The rest of the old one would only make the controller start afresh."""
        goal = self.goal
        if goal is None or (goal.path is not None and _is_rest_of(goal.path, path, slack)):
            return False
        goal.path, goal.sent, goal.expires, goal.waiting, goal.had_path = path, now, math.inf, None, True
        self._controller_waits = None
        return True

    def failed(self, now: float, retry_time: float) -> bool:
        """Whether to send an empty path: once, after which the goal waits for things to change."""
        goal = self.goal
        if goal is None or (goal.path is None and goal.expires < math.inf):
            return False
        goal.path, goal.expires = None, now + retry_time
        return True


def _same_map(a: Grid, b: Grid) -> bool:
    return a is b or (
        (a.resolution, a.origin) == (b.resolution, b.origin) and np.array_equal(a.cells, b.cells)
    )


def _is_rest_of(old: Floats, new: Floats, slack: float) -> bool:
    """Whether the new path starts beside a leg of the old, and has the same corners from there on."""
    rest = old[-len(new) :]
    if rest.shape != new.shape or np.abs(rest[1:] - new[1:]).max() > 1e-3:
        return False
    return nearest_on_segments(new[0, 0], new[0, 1], edges([rest[:2, :2]]))[0] <= slack
