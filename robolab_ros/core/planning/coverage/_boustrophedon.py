"""Boustrophedon sweeps over the floor that is left: each region in the direction that suits it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._lanes import best_lanes

_Lanes = tuple[float, Floats]  # profit, swaths (n, 4)
_ALONG_ROWS = [[0, 0, 0], [1, 1, 1], [0, 0, 0]]
_SAME_HEADING = math.radians(2.5)
_BLURS = (3.5,)  # tool radii; the sizes of detail that a region's parts may have


class Boustrophedon:
    """Lays lanes on a floor. `worth` is the driving, in metres, that one square metre covered is worth."""

    def __init__(self, floor: Floor, loops: list[Floats], worth: float) -> None:
        self._floor, self._tool = floor, floor.tool_radius
        self._cell_worth = worth * floor.raster.resolution**2
        self._lane_cost = math.pi * floor.turn_cost + 2 * self._tool
        self._walls = edges(loops)
        self._wall_tree = cKDTree((self._walls[:, :2] + self._walls[:, 2:]) / 2)

    def swaths(self, left: Mask) -> list[Floats]:
        """Swaths (2, 2) over the masked cells of the floor's raster, where they pay."""
        lanes = [self._region_lanes(cells)[1] for cells in self._patches(np.argwhere(left))]
        return self._floor.clip(np.vstack([np.empty((0, 4)), *lanes]))

    def _patches(self, cells: Ints) -> Iterator[Ints]:
        """The connected patches among the cells (n, 2) that could pay for a swath."""
        if not len(cells):
            return
        rows, columns = (cells - cells.min(axis=0)).T
        mask = np.zeros((rows.max() + 1, columns.max() + 1), bool)
        mask[rows, columns] = True
        label = ndimage.label(mask)[0][rows, columns]
        stops = np.cumsum(np.bincount(label))
        cells = cells[np.argsort(label, kind="stable")]
        for i in np.flatnonzero(np.diff(stops) * self._cell_worth > self._lane_cost):
            yield cells[stops[i] : stops[i + 1]]

    def _region_lanes(self, cells: Ints) -> _Lanes:
        """All in one direction, or cut into parts with a direction each: whichever pays more."""
        points = self._centres(cells)
        headings = self._headings(points)
        options = [self._lanes(points, heading) for heading in headings]
        if min(len(runs) for _, runs in options) > 3:
            for choice in self._partitions(points, headings):
                lanes = [(0.0, np.empty((0, 4)))] + [
                    self._lanes(self._centres(patch), heading)
                    for i, heading in enumerate(headings)
                    for patch in self._patches(cells[choice == i])
                ]
                options.append((sum(profit for profit, _ in lanes), np.vstack([runs for _, runs in lanes])))
        return max(options, key=lambda lanes: lanes[0])

    def _centres(self, cells: Ints) -> Floats:
        return self._floor.raster.to_map(cells[:, ::-1] + 0.5)

    def _lanes(self, points: Floats, heading: float) -> _Lanes:
        return best_lanes(points, heading, self._tool, self._cell_worth, self._lane_cost)

    def _headings(self, points: Floats) -> list[float]:
        """Along and across the walls that are nearest to most of the points, and along the patch itself."""
        sample = points[:: len(points) // 150 + 1]
        walls = self._walls[self._wall_tree.query(sample, [1, 2])[1].clip(max=len(self._walls) - 1).ravel()]
        dx, dy = (walls[:, 2:] - walls[:, :2]).T
        angles, votes = np.arctan2(dy, dx), np.hypot(dx, dy) ** 2
        quarter, found = math.pi / 2, []
        for _ in range(3):
            histogram = np.bincount((angles % quarter / _SAME_HEADING).astype(int), votes)
            offsets = (
                angles - (histogram.argmax() + 0.5) * _SAME_HEADING + quarter / 2
            ) % quarter - quarter / 2
            agree = np.abs(offsets) < 1.5 * _SAME_HEADING
            if not votes[agree].any():
                break
            heading = (histogram.argmax() + 0.5) * _SAME_HEADING + np.average(
                offsets[agree], weights=votes[agree]
            )
            found += [heading, heading + quarter]
            votes = np.where(agree, 0.0, votes)
        x, y = (sample - sample.mean(axis=0)).T
        return [*found, math.atan2(2 * x @ y, x @ x - y @ y) / 2]

    def _partitions(self, points: Floats, headings: list[float]) -> Iterator[Ints]:
        """Ways to give each point the heading in which lanes nearby are longest, so that turns are fewest."""
        blocks = _binned(points, 2 * self._tool)
        shape = (blocks[0].max() + 1, blocks[1].max() + 1)
        block = np.ravel_multi_index(blocks, shape)
        turns = [
            np.bincount(block, 1 / self._chords(points, heading), shape[0] * shape[1]).reshape(shape)
            for heading in headings
        ]
        for blur in _BLURS:
            part = ndimage.gaussian_filter(turns, (0, blur / 2, blur / 2)).argmin(axis=0)[blocks]
            if part.min() < part.max():
                yield part

    def _chords(self, points: Floats, heading: float) -> Ints:
        """For each point, the length in bins of the straight run of floor through it."""
        bins = _binned(Pose(yaw=-heading).apply(points), self._tool)
        floor = np.zeros((bins[0].max() + 1, bins[1].max() + 1), bool)
        floor[bins] = True
        run = ndimage.label(floor, _ALONG_ROWS)[0]
        return np.bincount(run.ravel())[run[bins]]


def _binned(points: Floats, size: float) -> tuple[Ints, Ints]:
    """The row and column of each point on a grid of that size."""
    x, y = points.T
    return ((y - y.min()) / size).astype(int), ((x - x.min()) / size).astype(int)
