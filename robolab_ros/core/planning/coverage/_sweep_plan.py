"""The default method: loops along the walls, sweeps between them, one tour over both, then the gaps."""

import itertools

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.planning.coverage._boustrophedon import Boustrophedon
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._gaps import with_detours
from robolab_ros.core.planning.coverage._link_costs import find_links
from robolab_ros.core.planning.coverage._pass_counts import PassCounts
from robolab_ros.core.planning.coverage._rural_postman import shortest_tour
from robolab_ros.core.planning.coverage._wall_loops import wall_loops
from robolab_ros.core.planning.planner import path_length

# An effort is how many times more a patch may cost to cover than the same area of open floor.
_SWEEP_EFFORT = 6.0
_SEARCH_FACTOR = 3.0  # times the effort of the loops, so that local search takes nothing from them
_GAP_FACTORS = np.array([5.0, 10.0, 20.0, 40.0])


def sweep_path(floor: Floor, left: Mask, goal: float) -> Floats:
    """A path from the floor's start over the cells that are left, until `goal` of all are covered."""
    passed = PassCounts.of(floor.raster, left, floor.tool_radius)
    loops, least_effort = wall_loops(floor, goal)
    swaths = _wall_swaths(floor, loops, passed)
    swaths += Boustrophedon(floor, loops, floor.worth(_SWEEP_EFFORT)).swaths(passed.left & floor.core)
    path = floor.join(_in_order(floor, loops, swaths))

    passed = PassCounts.of(floor.raster, left, floor.tool_radius)
    passed.add(path)
    path = floor.improved(path, passed, _SEARCH_FACTOR * least_effort, (0.5,))
    for effort in least_effort * _GAP_FACTORS:
        path = floor.improved(with_detours(floor, path, passed, effort), passed, effort, (0.2,))
        if np.count_nonzero(passed.left) <= (1 - goal) * np.count_nonzero(floor.wanted):
            break
    return path


def _wall_swaths(floor: Floor, loops: list[Floats], passed: PassCounts) -> list[Floats]:
    """The loops in short pieces, so that the tour can leave one anywhere to sweep a room and come back."""
    swaths = []
    for piece in (piece for loop in loops for piece in _pieces(loop, 3 * floor.tool_radius)):
        if passed.add(piece) * floor.worth(_SWEEP_EFFORT) > path_length(piece):
            swaths.append(piece)
        else:
            passed.add(piece, -1)
    return swaths


def _pieces(path: Floats, length: float) -> list[Floats]:
    corners = shapely.get_coordinates(shapely.LineString(path).segmentize(2 * length))
    along = lengths_along(corners)
    cuts = np.union1d(np.unique(along // length, return_index=True)[1], len(corners) - 1)
    return [corners[first : last + 1] for first, last in itertools.pairwise(cuts)]


def _in_order(floor: Floor, loops: list[Floats], swaths: list[Floats]) -> list[Floats]:
    if not swaths:
        return []
    entries = shortest_tour(find_links(floor, loops, swaths))
    return [swaths[end // 2 - 1][:: -1 if end % 2 else 1] for end in entries]
