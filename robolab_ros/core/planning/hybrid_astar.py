"""Hybrid A* (Dolgov et al., 2008) for a footprint on a differential drive, among obstacle points.

A state is a continuous pose, and one is kept for each cell and heading. The moves are a step forward, a step
back and a small turn on the spot; each costs more the nearer the body comes to an obstacle.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.limits import MAX_CELLS, check_limit
from robolab_ros.core.planning._heading_search import Heuristic, Query, search, smooth, spread_costs
from robolab_ros.core.planning._swept_footprint import (
    HEADINGS,
    NEARNESS_COST,
    STAY,
    TURN,
    Obstacles,
    leg_cost,
    move_clearances,
    nearest_angle,
    sorted_points,
    swept_body,
)

_CELLS_PER_STEP = 1.45  # more than the root of 2, so that a step always leaves its cell
_ROOM = 3.0  # radii round the start and the goal that the default window takes in
_RIM = 2  # cells; no step can cross it


class HybridAStar:
    """Paths as poses (n, 3). From each the robot drives straight to the next one's place, and turns there.

    A leg that runs against its pose's heading is driven in reverse. Turns go the shorter way round.
    """

    def __init__(self, footprint: Footprint, margin: float = 0.0) -> None:
        """It keeps the margin (m) and half as much again where it can, and the middle of a gap otherwise."""
        self.footprint = footprint
        self._body = swept_body(footprint, float(margin))
        self.point_spacing = 2 * self._body.cell  # m; walls sampled so finely cannot be touched
        self.least_clearance = self._body.least  # m, about 2.4% of the circumscribed radius
        self.reach = self._body.reach  # m from the base frame's origin; points beyond it do not matter

    def fits(self, points: Floats, position: ArrayLike, yaw: float | None = None) -> bool:
        """Whether the body is clear of the points (m, 2) there, at that heading or else at any."""
        x, y = np.asarray(position, float).tolist()
        yaws = TURN * np.arange(HEADINGS) if yaw is None else np.array([float(yaw)])
        return bool(self._clearances(sorted_points(points, self._body), x, y, yaws).max() >= self._body.least)

    def search(
        self,
        points: Floats,
        start: ArrayLike,
        goal: ArrayLike,
        goal_yaw: float | None = None,
        tolerance: float = 0.0,
        *,
        reverse: bool = True,
        window: ArrayLike | None = None,
        axis: float | None = None,
        max_expansions: int = 20_000,
    ) -> Floats | None:
        """A path among the points (m, 2) that ends within `tolerance` of the goal (x, y), or None.

        `start` is x, y, yaw, or x, y if any heading will do. One too near a point gets no nearer.
        The base frame's origin stays within `window`: left, bottom, right, top. Headings are multiples of 5.6
        degrees from `axis`, best the direction of the walls, by default the start's.
        """
        return self.attempt(points, start, goal, goal_yaw, tolerance, reverse, window, axis, max_expansions)[
            0
        ]

    def attempt(
        self, points: Floats, start: ArrayLike, goal: ArrayLike, goal_yaw: float | None, tolerance: float,
        reverse: bool, window: ArrayLike | None, axis: float | None, max_expansions: int,
    ) -> tuple[Floats | None, bool]:  # fmt: skip
        """As `search`, and whether it ended within `max_expansions`, so that None means no path."""
        body, (x, y, *start_yaw) = self._body, np.asarray(start, float).tolist()
        ends = np.array([[x, y], np.asarray(goal, float)])
        room = (_ROOM if window is None else 0.5) * body.radius
        corners = np.vstack([ends - room, ends + room, np.reshape([] if window is None else window, (-1, 2))])
        low, high = corners.min(axis=0), corners.max(axis=0)
        points = points[((points > low - body.reach) & (points < high + body.reach)).all(axis=1)]
        obstacles, heuristic = (
            sorted_points(points, body),
            self._heuristic(points, ends, tolerance, low, high),
        )

        axis, headings, clearance = self._start_headings(obstacles, x, y, start_yaw, axis)
        goal_x, goal_y = ends[1].tolist()
        yaw = math.nan if goal_yaw is None else float(goal_yaw)
        query = Query(
            x, y, axis, goal_x, goal_y, yaw, float(tolerance),
            min(clearance - body.cell, body.least), bool(reverse), int(max_expansions),
        )  # fmt: skip
        closed = np.zeros(heuristic.costs.shape, np.int64)
        route, expanded = search(body, obstacles, heuristic, query, headings, closed)
        if not len(route):
            return None, expanded < max_expansions
        route[0, 2] = start_yaw[0] if start_yaw else route[0, 2]
        last_yaw = (
            route[-1, 2] if goal_yaw is None else nearest_angle(float(goal_yaw), route[-1, 2], math.tau)
        )
        route = np.vstack([_corners(route), [*route[-1, :2], last_yaw]])
        route = smooth(body, obstacles, route, bool(reverse))
        if len(route) > 2:  # no turn to or from a heading that nobody asked for
            route[0, 2] = route[0 if start_yaw else 1, 2]
            route[-1, 2] = route[-2 if goal_yaw is None else -1, 2]
        return _poses(route), True

    def _clearances(self, obstacles: Obstacles, x: float, y: float, yaws: Floats) -> Floats:
        return np.array([move_clearances(self._body, obstacles, x, y, yaw)[STAY] for yaw in yaws.tolist()])

    def _start_headings(
        self, obstacles: Obstacles, x: float, y: float, yaw: list[float], axis: float | None
    ) -> tuple[float, Ints, float]:
        """Heading number 0, the numbers at which the search may start, and the clearance there."""
        if not yaw:
            axis = float(axis or 0.0)
            clearances = self._clearances(obstacles, x, y, axis + TURN * np.arange(HEADINGS))
            best = float(clearances.max())
            return axis, np.flatnonzero(clearances >= min(best, self._body.least)), best
        aligned = yaw[0] if axis is None else nearest_angle(float(axis), yaw[0], TURN)
        can_align = leg_cost(self._body, obstacles, (x, y, yaw[0]), x, y, aligned) < math.inf
        clearance = self._clearances(obstacles, x, y, np.array(yaw))[0]
        return aligned if can_align else yaw[0], np.zeros(1, np.int64), float(clearance)

    def _heuristic(
        self, points: Floats, ends: Floats, tolerance: float, low: Floats, high: Floats
    ) -> Heuristic:
        from scipy import ndimage  # slow to import, and not needed by a round robot

        body, cell = self._body, self._body.step / _CELLS_PER_STEP
        corner = low - _RIM * cell
        columns, rows = (math.ceil(extent / cell) + 2 * _RIM for extent in high - low)
        check_limit(rows * columns, MAX_CELLS, "cells, for so small a footprint on so large a floor,")
        places = np.floor((points - corner) / cell).astype(int)
        column, row = places[((places >= 0) & (places < (columns, rows))).all(axis=1)].T
        empty = np.ones((rows, columns), bool)
        empty[row, column] = empty[0, 0] = False
        room = ndimage.distance_transform_edt(empty) * cell - self.footprint.inscribed_radius
        rates = cell * (1 + NEARNESS_COST * np.clip(1 - (room + cell / 4) / body.wanted, 0, 1) ** 2)

        x, y = (corner[i] + (np.arange(count) + 0.5) * cell for i, count in enumerate((columns, rows)))
        from_start, from_goal = (np.hypot(x - end[0], y[:, None] - end[1]) for end in ends)
        # Two cells' centres may be nearer than the points in them by a diagonal.
        rates[(room < body.least - 1.42 * cell) & (from_start > body.radius / 2)] = math.inf
        rates[:_RIM] = rates[-_RIM:] = rates[:, :_RIM] = rates[:, -_RIM:] = math.inf
        costs = np.where((from_goal <= tolerance + cell) & (rates < math.inf), 2 * from_goal, math.inf)
        spread_costs(costs.reshape(-1), rates.reshape(-1), columns)
        return Heuristic(costs, float(corner[0]), float(corner[1]), cell)


def _corners(route: Floats) -> Floats:
    """A search's steps as whole legs: turns on the spot are implied, and steps in one line are joined."""
    route = route[np.append(True, np.diff(route[:, :2], axis=0).any(axis=1))]
    legs = np.diff(route[:, :2], axis=0)
    goes_on = (route[2:, 2] == route[1:-1, 2]) & ((legs[1:] * legs[:-1]).sum(axis=1) > 0)
    return np.delete(route, np.flatnonzero(goes_on) + 1, axis=0)


def _poses(route: Floats) -> Floats:
    """Every turn spelled out, in steps of at most a right angle."""
    poses = [route[0].tolist()]
    for x, y, yaw in route[1:].tolist():
        *place, before = poses[-1]
        steps = math.ceil(abs(yaw - before) / (math.pi / 2) - 1e-9)
        poses += [[*place, before + (yaw - before) * (i + 1) / steps] for i in range(steps)]
        if [x, y] != place:
            poses.append([x, y, yaw])
    path = np.array(poses)
    path[:, 2] = np.arctan2(np.sin(path[:, 2]), np.cos(path[:, 2]))
    return path
