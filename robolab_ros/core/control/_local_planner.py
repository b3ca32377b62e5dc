"""The local planner: the plan where it is free, a detour by the navigation function where it is not."""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.control._elastic_band import (
    around,
    first_nearest,
    gaps,
    pushed_clear,
    relax,
    resampled,
    usable,
)
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, lengths_along, spaced_points, without_repeats

_MOST_POINTS = 4_000_000
_REPLAN_PERIOD = 0.5  # s between searches while the detour is free
_REPLAN_PERIOD_BLOCKED = 0.15  # s, while it is not
_HYSTERESIS = 0.93  # a new detour must cost less than this share of the old, or the robot would oscillate
_MOST_NUDGE = 2.5  # cells that a point of the plan may be moved before it counts as blocked
_LONG_DETOUR = 12.0  # radii on top of twice the skipped plan; the planner may know a better way
_SHORT_DETOUR = 5.0  # radii, likewise, beyond the blocked place


@dataclass(frozen=True)
class LocalPlan:
    points: Floats  # from beside the robot on
    is_last: bool  # its end is the end of the job


class LocalPlanner:
    """A goal is a plan of one point. All is in the driver's frame, in which `frame` is the plan's."""

    def __init__(self, plan: Floats, settings: DriverParameters) -> None:
        if lengths_along(plan)[-1] / settings.cell_size > _MOST_POINTS:
            raise InputError(f"the plan is too long: the limit is {_MOST_POINTS * settings.cell_size:,.0f} m")
        plan = _thinned(plan, settings.cell_size / 4)
        points = np.vstack([plan[:1], spaced_points(edges([plan]), settings.cell_size)])
        self._plan = without_repeats(points, 1e-9)
        self._along = lengths_along(self._plan)
        self.frame = Pose()
        self.failure = ""  # why there is no local plan
        self.blocked_at: Floats | None = None  # where the plan is blocked, once the detour is long
        self._passed = 0  # the plan's point beside the robot, or at which it left the plan
        self._aim = self._index_after(0, settings.horizon)  # the robot is not beyond this point
        self._rejoin: int | None = 0 if len(self._plan) == 1 else None
        self._detour: Floats | None = None
        self._since_search = math.inf
        self._block: Floats | None = None  # in the plan's frame, since spinning wheels move the driver's
        self._first_blocked = 0  # the plan's point at `_block`
        self.displaced = False  # the robot has left its route on purpose since the last search

    @property
    def end(self) -> Floats:
        return self.frame.apply(self._plan[-1])

    @property
    def target(self) -> Floats:
        """What the navigation function leads to."""
        return self.frame.apply(self._plan[-1 if self._rejoin is None else self._rejoin])

    @property
    def detouring(self) -> bool:
        return self._rejoin is not None

    @property
    def _blocked_place(self) -> Floats | None:
        return None if self._block is None else self.frame.apply(self._block)

    def move_goal(self, goal: Floats) -> None:
        """Shift a goal a little, and keep the route to it."""
        self._plan, self._since_search = goal[None], math.inf

    def drop_detour(self) -> None:
        self._detour, self._since_search, self.blocked_at = None, math.inf, None

    def is_goal_near(self, goal: Floats, distance: float) -> bool:
        return len(self._plan) == 1 and math.dist(goal, self._plan[0]) < distance

    def aimed_at(self, index: int) -> None:
        """Learn which point of the last local plan the robot is steering for."""
        self._aim = self._passed + (0 if self.detouring else index)

    def remaining(self, pose: Pose) -> float:
        """Metres from the robot to the plan's end."""
        index = self._passed if self._rejoin is None else self._rejoin
        detour = np.empty((0, 2)) if self._detour is None else self._detour
        route = np.vstack([pose.position, detour, self.frame.apply(self._plan[index])])
        return float(lengths_along(route)[-1] + self._along[-1] - self._along[index])

    def route_ahead(self, local: Floats, length: float) -> Floats:
        """The points of the last local plan, continued by the detour and up to that length of the plan."""
        if self._rejoin is None or self._detour is None:
            driven, first = local, self._passed + len(local)
        else:
            driven, first = self._detour, self._rejoin + 1
        if first >= len(self._plan):
            return driven
        return np.vstack([driven, self.frame.apply(self._plan[first : self._index_after(first, length) + 1])])

    def search_due(self, ahead: float) -> bool:
        """Whether the detour is to be planned again within that many seconds."""
        return self._detour is not None and self._since_search + ahead >= _REPLAN_PERIOD

    def local_plan(
        self, pose: Pose, obstacles: Floats, elapsed: float, settings: DriverParameters
    ) -> LocalPlan | None:
        self._since_search += elapsed
        near = around(obstacles, pose.position, settings.horizon + 2 * settings.preferred_clearance)
        rejoin, reach = self._rejoin, (_MOST_NUDGE + 1) * settings.cell_size
        if rejoin is not None and rejoin < len(self._plan) - 1 and pose.distance_to(self.target) < reach:
            self._passed = self._aim = rejoin
            self._rejoin = self._detour = self.blocked_at = self._block = None
        if self._rejoin is None and (local := self._along_plan(pose, near, settings)):
            return local
        return self._along_detour(pose, obstacles, near, settings)

    def _along_plan(self, pose: Pose, near: Floats, settings: DriverParameters) -> LocalPlan | None:
        """The plan ahead, nudged clear of obstacles. None once a detour has to begin."""
        # Only points up to the one aimed at can have been passed: a plan may cross itself.
        place = self.frame.to(pose).position
        self._passed += first_nearest(self._plan[self._passed : self._aim + 1], place, 1e-3)
        last = self._index_after(self._passed, settings.horizon)
        points, free = self._nudged(self._passed, last + 1, near, settings)
        under_body = self._along.searchsorted(self._along[self._passed] + 1.5 * settings.cell_size)
        free[: under_body - self._passed] = True
        if pose.distance_to(points[0]) > settings.robot_radius + 2 * settings.path_tolerance:
            self._rejoin = self._index_after(self._passed, settings.robot_radius)
        elif np.count_nonzero(free) == len(free):
            return LocalPlan(points, last == len(self._plan) - 1)
        else:
            blocked = int(np.argmin(free))
            ahead = self._along[self._passed + blocked] - self._along[self._passed]
            if ahead > settings.braking_distance + settings.robot_radius:
                return LocalPlan(points[:blocked], False)
            self._rejoin = self._first_blocked = self._passed + blocked
            self._block = self.frame.inverse().apply(points[blocked])
        self._since_search = math.inf
        return None

    def _along_detour(
        self, pose: Pose, obstacles: Floats, near: Floats, settings: DriverParameters
    ) -> LocalPlan | None:
        count = math.ceil(settings.horizon / settings.cell_size)
        if self._detour is not None:
            beside = first_nearest(self._detour[:count], pose.position, 0.0)
            self._detour = np.vstack([pose.position, self._detour[min(beside + 1, len(self._detour) - 1) :]])
        blocked = self._detour is None or gaps(self._detour[1:count], near).min() < settings.half_width
        if self._since_search >= (_REPLAN_PERIOD_BLOCKED if blocked else _REPLAN_PERIOD):
            self.search(pose, obstacles, settings)
        if self._detour is None:
            return None
        self._detour = resampled(self._detour, settings.cell_size)
        relax(
            self._detour,
            count,
            near,
            settings.min_clearance + 1.5 * settings.safety_margin,
            settings.preferred_clearance,
        )
        points = self._detour[:count]
        if len(self._detour) > count or self._rejoin == len(self._plan) - 1:
            ends_near = math.dist(self._detour[-1], self.end) < settings.window / 2 + settings.goal_distance
            return LocalPlan(points, len(self._detour) <= count and ends_near)
        onward = self.frame.apply(self._plan[(self._rejoin or 0) + 1 :][:4])
        return LocalPlan(np.vstack([points, onward]), False)

    def search(self, pose: Pose, obstacles: Floats, settings: DriverParameters) -> None:
        """Look for a better detour."""
        self._since_search = 0.0
        if self.displaced:
            self._rejoin_further_on(pose, settings)
        self._rejoin = rejoin = self._first_free(self._rejoin or 0, obstacles, settings)
        stand_off = settings.goal_distance if len(self._plan) == 1 else 0.0
        field = NavigationFunction(obstacles, pose.position, settings)
        route = field.route(self.target, stand_off)
        skipped = self._along[rejoin] - self._along[self._passed]
        if route is None:
            there_is_room = field.fits_near(self.target, stand_off)
            self.failure = "every way there is blocked" if there_is_room else "there is no room at the goal"
            if rejoin == len(self._plan) - 1 or skipped > settings.window:
                self.blocked_at = self._blocked_place
            else:  # that point may lie inside something: try further on
                self._rejoin = self._index_after(rejoin, 2 * settings.robot_radius)
        elif lengths_along(route)[-1] > 2 * skipped + _LONG_DETOUR * settings.robot_radius:
            self.blocked_at = self._blocked_place
        if route is not None and self._detour is not None:
            kept = np.vstack([self._detour[:-1], route[-1]])
            same_end = math.dist(route[-1], self._detour[-1]) < 2 * settings.cell_size
            if same_end and field.cost(route) > _HYSTERESIS * field.cost(kept):
                route = kept
        self._detour = route

    def has_reopened(self, pose: Pose, obstacles: Floats, settings: DriverParameters) -> bool:
        """Whether there is a short way through where the plan was blocked. If so, it is the detour."""
        first = (self._rejoin or self._passed) if self._block is None else self._first_blocked
        rejoin = self._first_free(first, obstacles, settings)
        route = NavigationFunction(obstacles, pose.position, settings).route(
            self.frame.apply(self._plan[rejoin])
        )
        skipped = self._along[rejoin] - self._along[first]
        longest = pose.distance_to(self.frame.apply(self._plan[first])) + 2 * skipped
        if route is None or lengths_along(route)[-1] > longest + _SHORT_DETOUR * settings.robot_radius:
            return False
        self._rejoin, self._detour, self.blocked_at = rejoin, route, None
        return True

    def _rejoin_further_on(self, pose: Pose, settings: DriverParameters) -> None:
        """Skip what a robot that stepped aside has passed meanwhile, so that it does not turn back for it."""
        last = self._index_after(self._passed, settings.horizon)
        distances = np.hypot(*(self._plan[self._passed : last + 1] - self.frame.to(pose).position).T)
        beside = int(np.append(np.diff(distances) > 0, True).argmax())
        self._passed, self.displaced = self._passed + beside, False
        ahead = 2 * distances[beside] + settings.max_speed * 2 * _REPLAN_PERIOD
        self._rejoin = max(self._rejoin or 0, self._index_after(self._passed, ahead))

    def _first_free(self, first: int, obstacles: Floats, settings: DriverParameters) -> int:
        """The first point from which a body's length of the plan is free, or else the last that was tried."""
        last = max(self._index_after(self._passed, settings.window + settings.horizon), first)
        run = math.ceil(settings.robot_radius / settings.cell_size)
        for start in range(first, last, 4 * run):
            points = self.frame.apply(self._plan[start : start + 5 * run])
            free = gaps(points, obstacles) >= settings.min_clearance
            for offset in range(min(4 * run, len(points))):
                if free[offset : offset + run].all():
                    return start + offset
        return last

    def _nudged(self, first: int, stop: int, near: Floats, settings: DriverParameters) -> tuple[Floats, Mask]:
        planned = self.frame.apply(self._plan[first:stop])
        needed, margin = settings.min_clearance, settings.safety_margin
        points = pushed_clear(planned, near, needed + 1.5 * margin)
        return points, usable(points, planned, near, needed - 0.15 * margin, _MOST_NUDGE * settings.cell_size)

    def _index_after(self, index: int, distance: float) -> int:
        return min(int(self._along.searchsorted(self._along[index] + distance)), len(self._plan) - 1)


def _thinned(plan: Floats, spacing: float) -> Floats:
    """At most one point in each stretch of that length, so that a dense plan costs no more than any other."""
    kept = np.diff(lengths_along(plan) // spacing, prepend=-1) > 0
    kept[-1] = True
    return plan[kept]
