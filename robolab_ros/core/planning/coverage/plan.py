"""One continuous path that takes a tool over all the floor that it can reach."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import ndimage

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.segments import total_turning, without_repeats
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._parameters import CoverageParameters
from robolab_ros.core.planning.coverage._raster import resampled, under
from robolab_ros.core.planning.coverage._regions import cover_regions
from robolab_ros.core.planning.coverage._slivers import with_slivers
from robolab_ros.core.planning.coverage._spanning_tree import tree_path
from robolab_ros.core.planning.coverage._sweep_plan import sweep_path
from robolab_ros.core.planning.coverage.record import CoverageRecord
from robolab_ros.core.planning.planner import path_length

_EXACT_ARCS = 0.1  # rad; the free space then reaches into the steps of a slanting wall
_EXACT_OVERLAP = 0.05  # so that a bend toward a wall opens no stripe beside the next lane


@dataclass(frozen=True, eq=False)
class CoveragePlan:
    """A path over the floor, with the cells that it covers."""

    path: Floats  # (n, 2) from the start; the start alone if nothing is worth a visit
    lead_in: float  # m at its beginning that lead out of a margin or a keep-out
    grid: Grid  # the cells of the masks: those of a CoverageRecord for this map and tool
    coverable: Mask  # floor that the tool can touch
    unreachable: Mask  # free and allowed floor that it cannot
    covered: Mask  # coverable floor that is done once the path is driven
    poses: Floats | None = None  # (m, 3): for a footprint, the path with its headings

    @property
    def share(self) -> float:
        """How much of the coverable floor is covered in the end, from 0 to 1."""
        return np.count_nonzero(self.covered) / (np.count_nonzero(self.coverable) or 1)

    @property
    def length(self) -> float:
        return path_length(self.path)

    @property
    def turning(self) -> float:
        """All turns added up, in radians."""
        return total_turning(self.path)

    def area(self, cells: Mask) -> float:
        """The area of one of the masks, in m^2."""
        return np.count_nonzero(cells) * self.grid.resolution**2

    def unreachable_patches(self, least_area: float) -> list[tuple[float, Floats]]:
        """The area of each connected patch of unreachable floor and a point on it, largest first."""
        labels = ndimage.label(self.unreachable)[0]
        patches = []
        for number, box in enumerate(ndimage.find_objects(labels), 1):
            if (area := self.area(cells := labels[box] == number)) >= least_area:
                middle = np.argwhere(cells)[np.count_nonzero(cells) // 2] + [box[0].start, box[1].start]
                patches.append((area, self.grid.to_map(middle[::-1] + 0.5)))
        return sorted(patches, key=lambda patch: -patch[0])


def plan_coverage(
    grid: Grid,
    start: ArrayLike,
    parameters: CoverageParameters | None = None,
    fences: Fences | None = None,
    area: ArrayLike | None = None,
    done: CoverageRecord | None = None,
) -> CoveragePlan:
    """Cover the free cells that can be reached from the start, or only those in the polygon `area` (n, 2).

    A footprint's start may have a heading too. Floor that is `done` is left out. Raises JobFailed if the
    robot has nowhere to go.
    """
    parameters = parameters or CoverageParameters()
    if parameters.reach < 1e-3:
        raise InputError(f"the tool needs a radius of at least 0.001 m, not {parameters.reach:g}")
    record, fences, allowed = CoverageRecord(grid, parameters.reach), fences or Fences(), chosen_area(area)
    if done:
        record.include(done.covered, done.grid)

    cells = record.grid
    free = resampled(grid.free, grid, cells)

    def cover(entry: Floats, exactly: bool = False) -> tuple[Floor, Floats]:
        """A plan that falls short of the goal is made again `exactly`, which takes more turning."""
        if exactly:
            floor = Floor(
                grid, entry, replace(parameters, overlap=_EXACT_OVERLAP), fences, allowed, _EXACT_ARCS
            )
        else:
            floor = Floor(grid, entry, parameters, fences, allowed)
        left = floor.wanted & ~resampled(done.covered, done.grid, floor.raster) if done else floor.wanted
        if parameters.method != "sweeps":
            return floor, tree_path(floor, left, parameters.method, parameters.goal)
        wanted = free & floor.allowed(cells) & floor.touched(cells, floor.tool_radius)

        def share(path: Floats) -> float:
            covered = record.covered | under(cells, [path], floor.tool_radius)
            return np.count_nonzero(covered & wanted) / (np.count_nonzero(wanted) or 1)

        path = sweep_path(floor, left, parameters.goal, parameters.refinements, share)
        if exactly:
            wanted = free & floor.allowed(cells) & floor.touched(cells, parameters.reach)
            spare = int((1 - parameters.goal) * np.count_nonzero(wanted))
            path = with_slivers(floor, path, cells, wanted & ~record.covered, parameters.reach, spare)
        elif not parameters.overlap and share(path) < parameters.goal:  # who needs overlap cannot drive so
            return cover(entry, exactly=True)
        return floor, path

    start, poses = np.array(start, float), None
    if parameters.body.is_disc:
        floor, path = cover(start[:2])
        floors = [floor]
    else:
        floors, poses = cover_regions(grid, start, parameters, fences, cover)
        path = without_repeats(poses[:, :2])
    record.add(path)
    free = free & floors[0].allowed(cells)
    coverable = free & np.logical_or.reduce([floor.touched(cells, parameters.reach) for floor in floors])
    lead_in = path_length(floors[0].lead_in)
    return CoveragePlan(path, lead_in, cells, coverable, free & ~coverable, coverable & record.covered, poses)


def chosen_area(corners: ArrayLike | None) -> Fences:
    """Fences that allow only the polygon. Raises InputError if it is none."""
    if corners is None:
        return Fences()
    try:
        return Fences(allowed={"area": np.asarray(corners)})
    except (InputError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(str(error).replace("allowed 'area'", "the area to cover")) from None
