"""The default method: loops along the walls, sweeps between them, one tour over both, and its refinement.

All is in cells of the floor's raster, until the path is handed back.
"""

from collections.abc import Callable

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.segments import total_turning
from robolab_ros.core.planning.coverage._boustrophedon import Boustrophedon
from robolab_ros.core.planning.coverage._chamfers import chamfered
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._gaps import with_detours
from robolab_ros.core.planning.coverage._links import driven, find_links
from robolab_ros.core.planning.coverage._pass_counts import RADIUS, count_bare, counted
from robolab_ros.core.planning.coverage._pieces import cut, useful
from robolab_ros.core.planning.coverage._plane import Points, as_xy, centres
from robolab_ros.core.planning.coverage._roadmap import build_roadmap
from robolab_ros.core.planning.coverage._rural_postman import shortest_tour
from robolab_ros.core.planning.coverage._wall_loops import wall_loops
from robolab_ros.core.planning.planner import path_length

# An effort is how many times more a patch may cost to cover than the same area of open floor.
_LOOP_EFFORTS = (50.0,)
_LANE_EFFORT = 4.6
_PIECE_EFFORT = 6.0
_MISSED_EFFORT = 8.0
_SEARCH_EFFORT = 30.0
_GAP_EFFORTS = (30.0, 45.0, 80.0, 200.0, 600.0)
_GAPS_TRIED = 4.0  # times the floor that the goal still lacks, as most of a gap stays
_COARSE_STEP, _FINE_STEP = 0.4, 0.15  # tool radii, by which local search nudges corners
# Of the floor that may be missed, so much is covered too while it comes cheap. That makes up for the cells
# in nooks which count as out of reach only because walls are inflated with tangents instead of arcs.
_RESERVE = 0.2
_SIGHT = 3.2 * RADIUS  # cells; the longest road, which is longer than any leg of a piece
_STATION_PITCH = int(2 * RADIUS)

_Tour = list[Points]  # paths within the free space: one, unless a wall parts the chosen area


def sweep_path(
    floor: Floor, left: Mask, goal: float, refinements: int, share: Callable[[Floats], float]
) -> Floats:
    """A path from the floor's start over the cells that are left, until its `share` of all meets the goal."""
    loops, counts = wall_loops(floor, goal, _LOOP_EFFORTS), counted(left, [])
    useful(cut(loops), counts, floor.prices(_PIECE_EFFORT).worth)
    swaths = Boustrophedon(loops, floor.prices(_LANE_EFFORT)).swaths((counts == 0) & floor.core)
    tour = _tour(floor, [*loops, *floor.clip(swaths)], left)

    # Ruin and recreate: what only repeats other passes is dropped, and the rest is put in a new order.
    latest = tour
    for _ in range(refinements):
        latest = _tour(floor, latest, left)
        tour = min(tour, latest, key=lambda each: _cost(floor, each, left))

    return _finished(floor, tour, left, goal, share)


def _tour(floor: Floor, paths: list[Points], left: Mask) -> _Tour:
    """A tour over the useful pieces of the paths, improved by local search."""
    prices = floor.prices(_PIECE_EFFORT)
    pieces = useful(cut(paths), counted(left, []), prices.worth)
    if not len(pieces.spans):
        return []
    places = np.concatenate([pieces.corners, _stations(floor, left), floor.in_cells(floor.entry[None])])
    points, node = np.unique(places, return_inverse=True)
    roads = build_roadmap(points, floor.walls, _SIGHT, prices.turn, floor.way_round)
    links = find_links(pieces, roads, node, node[-1])
    tour = driven(shortest_tour(links, points[links.ends.node]), pieces, links, points, floor.walls)
    return floor.improved(tour, counted(left, tour), _SEARCH_EFFORT, _COARSE_STEP)


def _stations(floor: Floor, left: Mask) -> Points:
    """Points that carry the roadmap over floor that is done already, where no pieces lie."""
    lattice = np.s_[::_STATION_PITCH, ::_STATION_PITCH]
    middle = 0.5 + 0.5j
    return (centres(floor.core[lattice] & ~left[lattice]) - middle) * _STATION_PITCH + middle


def _cost(floor: Floor, tour: _Tour, left: Mask) -> float:
    """The length, the turning, and what it would take to cover the floor that is missed."""
    prices, lines = floor.prices(_MISSED_EFFORT), [as_xy(path) for path in tour]
    driving = sum(path_length(line) + prices.turn * total_turning(line) for line in lines)
    return driving + prices.worth * count_bare(counted(left, tour))


def _finished(floor: Floor, tour: _Tour, left: Mask, goal: float, share: Callable[[Floats], float]) -> Floats:
    """The tour with its turns rounded off, and with detours at ever more effort until it meets the goal."""
    tour = [chamfered(path, floor.walls) for path in tour]
    counts, short = counted(left, tour), 1.0  # the cheapest detours are made whatever the goal
    for effort in _GAP_EFFORTS:
        most = _GAPS_TRIED * short * np.count_nonzero(floor.wanted)
        tour = with_detours(floor, tour, counts, floor.prices(effort), most)
        tour = floor.improved(tour, counts, effort, _FINE_STEP)
        path, reserve = _joined(floor, tour), _RESERVE * _GAP_EFFORTS[0] / effort
        if (short := goal + reserve * (1 - goal) - share(path)) <= 0:
            break
    return path


def _joined(floor: Floor, tour: _Tour) -> Floats:
    return floor.join([floor.in_map(path) for path in tour])
