"""The default method: loops along the walls, sweeps between them, one tour over both, and its refinement."""

from collections.abc import Callable

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.segments import lengths_along, total_turning
from robolab_ros.core.planning.coverage._boustrophedon import Boustrophedon
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._gaps import with_detours
from robolab_ros.core.planning.coverage._link_costs import find_links
from robolab_ros.core.planning.coverage._pass_counts import PassCounts
from robolab_ros.core.planning.coverage._rural_postman import shortest_tour
from robolab_ros.core.planning.coverage._wall_loops import wall_loops
from robolab_ros.core.planning.planner import path_length

# An effort is how many times more a patch may cost to cover than the same area of open floor.
_LOOP_EFFORTS = (100.0, 40.0)
_LANE_EFFORT = 3.0
_PIECE_EFFORT = 6.0
_MISSED_EFFORT = 8.0
_SEARCH_EFFORT = 30.0
_GAP_EFFORTS = (45.0, 80.0, 200.0, 600.0)
_PIECE_LENGTH = 1.3  # tool radii


def sweep_path(
    floor: Floor, left: Mask, goal: float, refinements: int, share: Callable[[Floats], float]
) -> Floats:
    """A path from the floor's start over the cells that are left, until its `share` of all meets the goal."""
    loops = wall_loops(floor, goal, _LOOP_EFFORTS)[0]
    passed = PassCounts.of(floor.raster, left, floor.tool_radius)
    swaths = _useful_pieces(floor, loops, passed)
    swaths += Boustrophedon(floor, loops, floor.worth(_LANE_EFFORT)).swaths(passed.left & floor.core)
    path, passed = _tour(floor, loops, swaths, left)

    # Ruin and recreate: what only repeats other passes is dropped, and the rest is put in a new order.
    for done in range(refinements):
        swaths = _useful_pieces(floor, [path], PassCounts.of(floor.raster, left, floor.tool_radius))
        tours = (path, passed), _tour(floor, loops, swaths, left, in_order=done > 0)
        path, passed = min(tours, key=lambda tour: _cost(floor, *tour))

    for effort in _GAP_EFFORTS:
        if share(path) >= goal:
            break
        path = floor.improved(with_detours(floor, path, passed, effort), passed, effort, (0.15,))
    return path


def _tour(
    floor: Floor, loops: list[Floats], swaths: list[Floats], left: Mask, in_order: bool = False
) -> tuple[Floats, PassCounts]:
    """One path over the swaths, improved by local search, and what it covers."""
    entries = shortest_tour(find_links(floor, loops, swaths), in_order) if swaths else ()
    path = floor.join([swaths[end // 2 - 1][:: -1 if end % 2 else 1] for end in entries])
    passed = PassCounts.of(floor.raster, left, floor.tool_radius)
    passed.add(path)
    path = floor.improved(path, passed, _SEARCH_EFFORT, (0.5,))
    path = with_detours(floor, path, passed, _SEARCH_EFFORT)
    return floor.improved(path, passed, _SEARCH_EFFORT, (0.25,)), passed


def _cost(floor: Floor, path: Floats, passed: PassCounts) -> float:
    """In metres: the length, the turning, and what it would take to cover the floor that is missed."""
    missed = np.count_nonzero(passed.left) * passed.cell_area
    return path_length(path) + floor.turn_cost * total_turning(path) + floor.worth(_MISSED_EFFORT) * missed


def _useful_pieces(floor: Floor, paths: list[Floats], passed: PassCounts) -> list[Floats]:
    """The paths in short pieces, so that a tour can leave one anywhere, less those that cover too little.

    Those that are kept are counted in `passed`.
    """
    length, lines = _PIECE_LENGTH * floor.tool_radius, [path for path in paths if len(path) > 1]
    if not lines:
        return []
    corners, line = shapely.get_coordinates(
        shapely.segmentize([shapely.LineString(each) for each in lines], 2 * length), return_index=True
    )
    is_last = np.diff(line, append=-1) != 0
    cuts = np.flatnonzero(
        is_last | np.roll(is_last, 1) | (np.diff(lengths_along(corners) // length, prepend=0) > 0)
    )
    spans = np.column_stack([cuts[:-1], cuts[1:] + 1])[~is_last[cuts[:-1]]]
    spans = spans[passed.add_useful(corners, spans, floor.worth(_PIECE_EFFORT))]
    # The way in from the start, and moves outside a chosen area, are made again by `join`.
    outside = np.append(0, np.cumsum(~floor.contains(corners)))
    return [corners[first:stop] for first, stop in spans.tolist() if outside[first] == outside[stop]]
