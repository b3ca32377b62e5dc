"""Choosing where to go on a map: anywhere at random, or where there is most to discover."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from robolab_ros.core._wavefront import wavefront
from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.grid import OCCUPIED, Grid

_NEIGHBOURS = np.ones((3, 3), bool)
_TURN_COST = 1.5  # radii of travel that a radian of turning is worth
_LARGE_FRONTIER = 10.0  # radii; a longer one is no more attractive


def travel_distances(grid: Grid, start: Pose, solid: Mask, clearance: float) -> Floats:
    """How far it is (m) to each free cell, keeping the clearance from solid ones; inf if there is no way."""
    gaps = ndimage.distance_transform_edt(~np.pad(solid, 1))[1:-1, 1:-1] if solid.any() else np.inf
    passable = grid.free & ((gaps - 0.5) * grid.resolution >= clearance)
    cells = np.argwhere(passable)
    offsets = np.hypot(*(cells[:, ::-1] + 0.5 - grid.to_grid(start.position)).T)
    if not len(cells):
        return np.full(passable.shape, np.inf)
    nearest = int(np.argmin(offsets))  # the robot itself may stand nearer a wall than that
    sink = np.array([cells[nearest, 0] * passable.shape[1] + cells[nearest, 1]])
    costs = np.where(passable, 1, np.inf).astype(np.float32)
    return wavefront(costs, sink, offsets[[nearest]], -1, np.inf)[0] * grid.resolution


def with_fences(grid: Grid, fences: Fences) -> Grid:
    """The map, on which the fences and the floor that they forbid are occupied."""
    if not fences:
        return grid
    solid = np.zeros(grid.cells.shape, bool)
    columns, rows = np.floor(grid.to_grid(spaced_points(fences.segments, grid.resolution / 2))).astype(int).T
    height, width = grid.cells.shape
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    solid[rows[inside], columns[inside]] = True
    solid[grid.free] |= fences.forbidden(grid.centres(grid.free))
    return replace(grid, cells=np.where(solid, np.int8(OCCUPIED), grid.cells))


def random_goal(
    grid: Grid, fences: Fences, start: Pose, radius: float, rng: np.random.Generator
) -> Floats | None:
    """A place that a robot of the radius can reach with room to spare; if there is one, not close by."""
    distances = travel_distances(grid, start, ~with_fences(grid, fences).free, 1.3 * radius)
    reachable = np.isfinite(distances)
    roomy = ndimage.distance_transform_edt(np.pad(reachable, 1))[1:-1, 1:-1] * grid.resolution > radius / 2
    for choice in (roomy & (distances > 6 * radius), reachable):
        if choice.any():
            return rng.choice(grid.centres(choice))
    return None


class Explorer:
    """Picks frontiers: free cells beside unknown ones. One that has had its visit is not picked again."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._visited: list[Floats] = []

    def visited(self, goal: Floats) -> None:
        """Say that the robot got there, or could not."""
        self._visited.append(goal)

    def is_open(self, grid: Grid, goal: Floats) -> bool:
        """Whether there is still something to see from there."""
        frontier = grid.centres(self._frontier_lengths(grid) > 0)
        return bool((np.hypot(*(frontier - goal).T) < 2 * self._radius + grid.resolution).any())

    def next_goal(self, grid: Grid, pose: Pose) -> Floats | None:
        """Near, ahead and beside a long frontier; None once all that can be reached has been seen."""
        lengths = self._frontier_lengths(grid)
        distances = travel_distances(grid, pose, grid.occupied, 1.1 * self._radius)
        beside = ndimage.maximum_filter(lengths, 2 * math.ceil(self._radius / grid.resolution) + 1)
        candidates = (beside > 0) & np.isfinite(distances)
        places = grid.centres(candidates)
        turns = np.abs(wrap_angle(np.arctan2(*(places - pose.position).T[::-1]) - pose.yaw))
        gains = np.minimum(beside[candidates], _LARGE_FRONTIER * self._radius)
        costs = distances[candidates] + _TURN_COST * self._radius * turns - gains / 2
        for goal in self._visited:
            costs[np.hypot(*(places - goal).T) < 2 * self._radius] = np.inf
        return places[np.argmin(costs)] if np.isfinite(costs).any() else None

    def _frontier_lengths(self, grid: Grid) -> Floats:
        """For each frontier cell, about how long its frontier is (m); 0 for all others."""
        # Slivers of unknown between beams hide nothing, and what lies beyond the map's edge is unknown too.
        unknown = ndimage.binary_opening(np.pad(grid.unknown, 3, constant_values=True), _NEIGHBOURS)
        frontier = grid.free & ndimage.binary_dilation(unknown)[3:-3, 3:-3]
        frontier &= ~ndimage.binary_dilation(grid.occupied, _NEIGHBOURS)
        labels, _ = ndimage.label(frontier, _NEIGHBOURS)
        lengths = np.bincount(labels.ravel())[labels] * frontier * grid.resolution
        return np.where(lengths >= self._radius, lengths, 0.0)
