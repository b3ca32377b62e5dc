"""When to plan again, and what to tell the controller, as the map, the fences and the blockages change."""

import math
from dataclasses import dataclass, field

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, nearest_on_segments
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.blockages import Blockages
from robolab_ros.core.planning.methods import PathParameters, PathPlanner

_ABORT_GRACE = 2.0  # s after the controller aborts in which a reported blockage still leads to a new plan


@dataclass
class ActiveGoal:
    pose: Pose  # in the map's frame
    has_heading: bool
    path: Floats | None = field(default=None, compare=False)  # what the controller is following
    sent: float = math.inf  # s; when that was published
    expires: float = math.inf  # s
    aborted: bool = False  # by the controller: only a new blockage is a reason to try again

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
            self.goal.sent = now
        elif self.goal and self.goal.expires < math.inf:
            self.goal = None

    def expire(self, now: float) -> bool:
        """Drop a goal that has been without a path for too long. Returns whether there was one."""
        expired = self.goal is not None and now > self.goal.expires
        if expired:
            self.goal = None
        return expired

    @property
    def due(self) -> ActiveGoal | None:
        """The goal, if it needs a new plan. Call `started` when the search begins."""
        return self.goal if self.goal and self._outdated and not self.goal.aborted else None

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
        goal.path, goal.sent, goal.expires = path, now, math.inf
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
    if len(rest) < len(new) or np.abs(rest[1:] - new[1:]).max() > 1e-3:
        return False
    return nearest_on_segments(new[0, 0], new[0, 1], edges([rest[:2, :2]]))[0] <= slack
