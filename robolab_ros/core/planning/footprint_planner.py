"""Paths for a robot that is not round: the visibility graph on open floor, Hybrid A* where it is tight.

Open floor is where the circumscribed disc fits, so that any heading will do. The shortest path of the
inscribed disc, which the body's cannot beat, shows which tight places are worth a search over headings.
"""

import math
from contextlib import suppress
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.segments import edges, lengths_along, spaced_points, without_repeats
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Cause
from robolab_ros.core.planning.borders import Buckets, border_segments, bucketed, clearances
from robolab_ros.core.planning.hybrid_astar import HybridAStar
from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner, pushed_from_walls
from robolab_ros.core.planning.planner import NoPath, Planner, path_length

# Lengths in circumscribed radii.
_OPEN = 1.05  # a search may begin or end where the clearance is this
_RUN_UP = 1.5  # of open floor before and after a tight place, in which to line up
_WINDOW = 2.5  # round the guide, in which a search may move
_LOCAL_EXPANSIONS, _GLOBAL_EXPANSIONS = 200_000, 3_000_000


class FootprintPlanner:
    """Build once, ask many times. Paths are poses (n, 3), as those of `HybridAStar`."""

    def __init__(
        self,
        floor: Grid | shapely.Geometry,
        footprint: Footprint,
        parameters: MarginParameters | None = None,
        fences: Fences | None = None,
    ) -> None:
        """The footprint replaces the parameters' radius."""
        self.footprint, self._radius = footprint, footprint.circumscribed_radius
        self.parameters = MarginParameters.pick(
            {**vars(parameters or MarginParameters()), "robot_radius": self._radius}
        )
        self.open_floor = MarginPlanner(floor, self.parameters, fences)
        self._axis = floor.origin.yaw if isinstance(floor, Grid) else 0.0

    def plan(self, start: ArrayLike, goal: ArrayLike, tolerance: float = 0.0) -> Floats:
        """Start and goal are each x, y, yaw, or x, y if any heading will do. May raise NoPath."""
        start, goal = np.array(start, float), np.array(goal, float)
        wide = self.open_floor.planner(0.0)
        if wide.fences and wide.fences.forbidden(start[:2]):  # the way out is the circumscribed disc's
            return joined_poses(start, [self.open_floor.plan(start[:2], goal[:2], tolerance)], goal)
        guide = without_repeats(self._narrow.plan(start[:2], goal[:2], tolerance))
        if self._fits(goal) and math.dist(guide[-1], goal[:2]) < 1e-6:
            try:
                return self._along(guide, start, goal, 0.0)
            except NoPath:
                if not tolerance:
                    raise
        elif not tolerance:
            raise NoPath(
                f"the footprint does not fit at the goal ({goal[0]:.2f}, {goal[1]:.2f})"
                + (f" with a heading of {goal[2]:.2f} rad" if len(goal) > 2 else ""),
                Cause.GOAL_OCCUPIED,
            )
        return self._along(guide, start, goal, tolerance)

    @cached_property
    def _narrow(self) -> Planner:
        return self.open_floor.planner(0.0).with_radius(self.footprint.inscribed_radius)

    @cached_property
    def _walls(self) -> Buckets:
        return bucketed(border_segments(self._narrow.fenced_floor)[0], self._radius)

    @cached_property
    def _search(self) -> HybridAStar:
        return HybridAStar(self.footprint, self.parameters.safety_margin)

    @cached_property
    def _mirrored_search(self) -> HybridAStar:
        """For the body turned round: its path from the goal to the start, played backwards, is the body's."""
        return HybridAStar(Footprint.polygon(-self.footprint.corners), self.parameters.safety_margin)

    def _along(self, guide: Floats, start: Floats, goal: Floats, tolerance: float) -> Floats:
        """Each tight place on the guide is searched, unless there is a short enough way round it."""
        if (
            not tolerance
            and (direct := self._open_route(start[:2], goal[:2], path_length(guide))) is not None
        ):
            return joined_poses(start, [direct], goal)
        line, along, passages = self._passages(guide, ends_tight=tolerance > 0)
        pieces, at, end = [], 0, len(line) - 1
        while passages:
            # Go on over open floor to the furthest passage that can be reached so.
            for skipped, target in reversed(list(enumerate([*(first for first, _ in passages), end]))):
                if target == at or not (target == end and tolerance):
                    limit = along[target] - along[at] if skipped else math.inf
                    if (route := self._open_route(line[at], line[target], limit)) is not None:
                        break
            else:
                return self._elsewhere(start, goal, tolerance)
            pieces.append(route)
            at, passages = target, passages[skipped:]
            if passages:
                last = passages.pop(0)[1]
                ends = start if at == 0 else line[at], goal if last == end else line[last]
                poses = self._through(line[at : last + 1], *ends, tolerance if last == end else 0.0)
                if poses is None:
                    return self._elsewhere(start, goal, tolerance)
                pieces.append(poses)
                at = last
        if at < end or not pieces:
            pieces.append(self.open_floor.plan(line[at], line[end]))
        return joined_poses(start, pieces, goal)

    def _passages(self, guide: Floats, ends_tight: bool) -> tuple[Floats, Floats, list[tuple[int, int]]]:
        """Points along the guide but away from the walls, how far along each is, and the tight ranges."""
        radius = self._radius
        line = spaced_points(edges([guide]), radius / 2) if len(guide) > 1 else guide
        line = np.vstack([without_repeats(line[:-1]) if len(line) > 1 else line, guide[-1:]])
        along, wanted = lengths_along(line), 1.3 * radius + self.parameters.safety_margin
        line = pushed_from_walls(self._walls, line, wanted, 7)
        room = clearances(self._walls, line, wanted)[0]
        is_open = room >= _OPEN * radius
        is_open[-1] &= not ends_tight
        anchors = np.union1d(np.flatnonzero(is_open), [0, len(line) - 1]).tolist()
        passages: list[tuple[int, int]] = []
        for a, b in pairwise(anchors):
            if is_open[a] and is_open[b] and self._is_linked(line[a], line[b], room[a] + room[b]):
                continue
            before = [i for i in anchors if along[a] - _RUN_UP * radius <= along[i] and i <= a]
            after = [i for i in anchors if along[i] <= along[b] + _RUN_UP * radius and i >= b]
            first = passages.pop()[0] if passages and before[0] <= passages[-1][1] else before[0]
            passages.append((first, after[-1]))
        return line, along, passages

    def _is_linked(self, a: Floats, b: Floats, room: float) -> bool:
        """Whether the circumscribed disc gets from one open point to the next. `room` is both clearances."""
        distance = math.dist(a, b)
        if room - distance >= 2 * self._radius:
            return True
        with suppress(NoPath):
            return path_length(self.open_floor.planner(0.0).plan(a, b)) <= 1.5 * distance + self._radius
        return False

    def _open_route(self, a: Floats, b: Floats, shortest: float) -> Floats | None:
        """The circumscribed disc's corners, unless that is too much of a detour from the shortest length."""
        if (a == b).all():
            return a[None] if self._is_open(a) or shortest == math.inf else None
        if not (self._is_open(a) and self._is_open(b)):
            return None
        with suppress(NoPath):
            longest = self.parameters.max_detour * shortest + math.pi * self._radius
            if path_length(self.open_floor.planner(0.0).plan(a, b)) <= longest:
                return self.open_floor.plan(a, b)
        return None

    def _is_open(self, point: Floats) -> bool:
        return bool(
            clearances(self._walls, np.array([point]), 2 * self._radius)[0][0] >= 1.001 * self._radius
        )

    def _fits(self, pose: Floats) -> bool:
        if self._is_open(pose[:2]):
            return True
        return self._search.fits(self._points(np.array([pose[:2], pose[:2]])), pose[:2], _yaw(pose))

    def _through(self, guide: Floats, start: Floats, goal: Floats, tolerance: float) -> Floats | None:
        room = _WINDOW * self._radius
        window = np.array([guide.min(axis=0) - room, guide.max(axis=0) + room])
        if tolerance or len(goal) < 3 or self._is_open(goal[:2]) or not self._is_open(start[:2]):
            return self._attempt(window, start, goal, tolerance, _LOCAL_EXPANSIONS)[0]
        # The heuristic knows no headings, so the way out of a tight pose is found sooner than the way in.
        start_yaw = float(start[2]) + math.pi if len(start) > 2 else None
        poses = self._mirrored_search.search(
            self._points(window), np.add(goal, (0, 0, math.pi)), start[:2], start_yaw,
            window=window, axis=self._axis, max_expansions=_LOCAL_EXPANSIONS,
        )  # fmt: skip
        return (
            None if poses is None else np.column_stack([poses[::-1, :2], poses[::-1, 2] % math.tau - math.pi])
        )

    def _elsewhere(self, start: Floats, goal: Floats, tolerance: float) -> Floats:
        """The body cannot follow the guide: any way over open floor, or else a search of the whole floor."""
        if (route := self._open_route(start[:2], goal[:2], math.inf)) is not None and len(route) > 1:
            return joined_poses(start, [route], goal)
        # The moves are reversible, and a goal that is shut in shows that sooner than the rest of the floor.
        window = np.reshape(self._narrow.fenced_floor.bounds, (2, 2))
        poses, complete = (
            (None, False)
            if tolerance
            else self._attempt(window, goal, start[:2], self._radius / 2, _LOCAL_EXPANSIONS)
        )
        if poses is not None or not complete:
            poses, complete = self._attempt(window, start, goal, tolerance, _GLOBAL_EXPANSIONS)
        if poses is None:
            raise NoPath(
                "every route has a gap or a bend that is too tight for the footprint"
                if complete
                else f"none was found for the footprint among {_GLOBAL_EXPANSIONS:,} poses"
            )
        return poses

    def _attempt(
        self, window: Floats, start: Floats, goal: Floats, tolerance: float, most: int
    ) -> tuple[Floats | None, bool]:
        points = self._points(window)
        return self._search.attempt(
            points, start, goal[:2], _yaw(goal), tolerance, True, window, self._axis, most
        )

    def _points(self, window: Floats) -> Floats:
        """Points along the walls that the body can reach from within a window (2, 2)."""
        reach = self._search.reach + self._radius
        low, high = window[0] - reach, window[1] + reach
        walls = self._walls.near((low + high) / 2, (high - low).max() / 2)
        lines = shapely.clip_by_rect(shapely.multilinestrings(walls.reshape(-1, 2, 2)), *low, *high)
        return shapely.get_coordinates(shapely.segmentize(lines, self._search.point_spacing))


def _yaw(pose: Floats) -> float | None:
    return float(pose[2]) if len(pose) > 2 else None


def joined_poses(start: Floats, pieces: list[Floats], goal: Floats) -> Floats:
    """One path from poses (n, 3) and from corners (n, 2) on open floor, which each face the next."""
    poses = [start[None]] if len(start) > 2 else []
    for piece in pieces:
        if piece.shape[1] == 2 and len(piece := without_repeats(piece)) > 1:
            yaws = np.arctan2(*np.diff(piece, axis=0).T[::-1])
            poses.append(np.column_stack([piece, np.append(yaws, yaws[-1])]))
        elif piece.shape[1] == 3:
            poses.append(piece)
    path = np.vstack(poses or [np.append(start, _yaw(goal) or 0.0)])
    if len(goal) > 2:
        path = np.vstack([path, [*path[-1, :2], goal[2]]])
    steps = np.diff(path, axis=0)
    return path[np.append(True, np.hypot(steps[:, 0], steps[:, 1]) + np.abs(np.sin(steps[:, 2] / 2)) > 1e-9)]
