"""A coverage job as it goes on: what is done, what stood in the way, and what is left to plan."""

import math
from dataclasses import replace

import numpy as np
from scipy import ndimage

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.grid import OCCUPIED, UNKNOWN, Grid
from robolab_ros.core.planning.blockages import Blockages
from robolab_ros.core.planning.coverage._parameters import CoverageParameters
from robolab_ros.core.planning.coverage._raster import resampled
from robolab_ros.core.planning.coverage._unmapped import UnmappedObstacles
from robolab_ros.core.planning.coverage.plan import CoveragePlan, plan_coverage
from robolab_ros.core.planning.coverage.record import CoverageRecord

_LONGEST_STEP = 3.0  # tool radii; between two poses further apart the robot was carried or relocalized
_LEAST_GAIN = 0.003  # of the floor; a plan that brings less is not worth another round
_VISIBLE_PATCH = 0.6  # tool radii; a missed square this wide is worth another round, whatever the share
_MOST_IDLE_ROUNDS = 3
_UNMAPPED = 0.05  # of the floor; so much may lie under things that the driver avoids and the map lacks


class Mission:
    def __init__(self, grid: Grid, tool_radius: float) -> None:
        self.map, self.record = grid, CoverageRecord(grid, tool_radius)
        self.blockages, self.unmapped = Blockages(), UnmappedObstacles(grid.resolution)
        self.plan: CoveragePlan | None = None  # the last one
        self._position: Floats | None = None
        self._idle_rounds = self._covered_before = 0

    @property
    def progress(self) -> float:
        """The covered share of the floor that the last plan found coverable."""
        return self.record.share_of(self.plan.coverable) if self.plan else 0.0

    @property
    def stuck(self) -> bool:
        """Whether several plans in a row have brought next to nothing."""
        return self._idle_rounds >= _MOST_IDLE_ROUNDS

    def is_nearly_done(self, goal: float) -> bool:
        """Whether what is left is little enough to be the floor under things that the map lacks."""
        return self.progress >= goal - _UNMAPPED

    def is_on(self, grid: Grid) -> bool:
        """Whether this is the map that the job already has."""
        placed_alike = (grid.resolution, grid.origin) == (self.map.resolution, self.map.origin)
        return placed_alike and np.array_equal(grid.cells, self.map.cells)

    def continued_on(self, grid: Grid, tool_radius: float) -> "Mission":
        """The same job on a new map in the same frame, or with another tool."""
        mission = Mission(grid, tool_radius)
        mission.record.include(self.record.covered, self.record.grid)
        mission.blockages, mission.unmapped, mission._position = self.blockages, self.unmapped, self._position
        mission._idle_rounds, mission._covered_before = self._idle_rounds, self._covered_before
        return mission

    def visit(self, position: Floats | None) -> None:
        """The robot is here, or nobody knows where."""
        last, self._position = self._position, position
        if position is not None:
            driven = last is not None and math.dist(last, position) <= _LONGEST_STEP * self.record.tool_radius
            self.record.add([last, position] if last is not None and driven else [position])

    def obstacles(self, finishing: bool = False) -> Grid:
        """The map, with all that has blocked the robot drawn in.

        The driver gives unmapped things a wide berth, so a `finishing` plan goes closely round those too.
        An earlier one must not: someone who once stood in a doorway would close a whole room.
        """
        grid = self.blockages.drawn_on(self.map, -math.inf)
        return self.unmapped.drawn_on(grid, self.record) if finishing else grid

    def what_is_left(
        self, grid: Grid, start: Floats, parameters: CoverageParameters, fences: Fences, area: Floats | None
    ) -> CoveragePlan:
        """A plan on the `obstacles`. It changes nothing, so it may be made in another thread."""
        return plan_coverage(grid, start, parameters, fences, area, self.record)

    def accept(self, plan: CoveragePlan, goal: float) -> bool:
        """Take a new plan. Returns whether it is worth driving."""
        self.plan = plan
        if self.progress < goal and plan.share - self.progress >= _LEAST_GAIN:
            return True
        side = max(round(_VISIBLE_PATCH * self.record.tool_radius / plan.grid.resolution), 2)
        return bool(ndimage.binary_erosion(plan.covered & ~self.record.covered, np.ones((side, side))).any())

    def end_round(self) -> None:
        """The driver has finished a plan, or has given it up."""
        covered = np.count_nonzero(self.record.covered)
        least = _LEAST_GAIN * np.count_nonzero(self.plan.coverable) if self.plan else 0
        self._idle_rounds = self._idle_rounds + 1 if covered - self._covered_before < least else 0
        self._covered_before = int(covered)

    def try_afresh(self) -> None:
        """What blocked the robot may have gone by now."""
        self.blockages.clear()
        self.unmapped.clear()
        self._idle_rounds = 0

    def as_grid(self) -> Grid:
        """100 where the tool has been, 0 where it has yet to go, and unknown elsewhere."""
        cells = self.record.grid
        free: Mask = resampled(self.map.free, self.map, cells)
        values = np.where(self.plan.coverable if self.plan else free, np.int8(0), np.int8(UNKNOWN))
        values[self.record.covered & free] = OCCUPIED
        return replace(cells, cells=values)
