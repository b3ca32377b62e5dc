"""The default method: loops along the walls, sweeps between them, one tour over both, then the gaps."""

import itertools

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._gaps import with_detours
from robolab_ros.core.planning.coverage._links import find_links
from robolab_ros.core.planning.coverage._loops import wall_loops
from robolab_ros.core.planning.coverage._sweeps import Sweeper
from robolab_ros.core.planning.coverage._tally import Tally
from robolab_ros.core.planning.coverage._tour import shortest_tour
from robolab_ros.core.planning.planner import path_length

# An effort is how many times more a patch may cost to cover than the same area of open floor.
_SWEEP_EFFORT = 6.0
_POLISH_FACTOR = 3.0  # times the effort of the loops, so that polishing takes nothing from them
_GAP_FACTORS = np.array([5.0, 10.0, 20.0, 40.0])


def sweep_path(floor: Floor, left: Mask, goal: float) -> Floats:
    """A path from the floor's start over the cells that are left, until `goal` of all are covered."""
    tally = Tally.of(floor.raster, left, floor.tool_radius)
    loops, least_effort = wall_loops(floor, goal)
    strokes = _wall_strokes(floor, loops, tally)
    strokes += Sweeper(floor, loops, floor.worth(_SWEEP_EFFORT)).strokes(tally.left & floor.core)
    path = floor.join(_in_order(floor, loops, strokes))

    tally = Tally.of(floor.raster, left, floor.tool_radius)
    tally.add(path)
    path = floor.polished(path, tally, _POLISH_FACTOR * least_effort, (0.5,))
    for effort in least_effort * _GAP_FACTORS:
        path = floor.polished(with_detours(floor, path, tally, effort), tally, effort, (0.2,))
        if np.count_nonzero(tally.left) <= (1 - goal) * np.count_nonzero(floor.wanted):
            break
    return path


def _wall_strokes(floor: Floor, loops: list[Floats], tally: Tally) -> list[Floats]:
    """The loops in short pieces, so that the tour can leave one anywhere to sweep a room and come back."""
    strokes = []
    for piece in (piece for loop in loops for piece in _pieces(loop, 3 * floor.tool_radius)):
        if tally.add(piece) * floor.worth(_SWEEP_EFFORT) > path_length(piece):
            strokes.append(piece)
        else:
            tally.add(piece, -1)
    return strokes


def _pieces(path: Floats, length: float) -> list[Floats]:
    corners = shapely.get_coordinates(shapely.LineString(path).segmentize(2 * length))
    along = lengths_along(corners)
    cuts = np.union1d(np.unique(along // length, return_index=True)[1], len(corners) - 1)
    return [corners[first : last + 1] for first, last in itertools.pairwise(cuts)]


def _in_order(floor: Floor, loops: list[Floats], strokes: list[Floats]) -> list[Floats]:
    if not strokes:
        return []
    entries = shortest_tour(find_links(floor, loops, strokes))
    return [strokes[end // 2 - 1][:: -1 if end % 2 else 1] for end in entries]
