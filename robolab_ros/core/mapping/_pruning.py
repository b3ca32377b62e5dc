"""Which submaps later ones have made needless, so that memory follows the area and not the time.

The first submap to see a place stays as a reference for matching, which keeps the map frame from
wandering. Apart from those, only the latest two visits to each place are kept.
"""

import numpy as np

from robolab_ros.core.arrays import Ints
from robolab_ros.core.mapping._submap_graph import SubmapGraph

_CELL = 0.3  # m
_VISITS = 2
_PROTECTED = 10  # the newest submaps, which loop closure is still working on
_NEW_SHARE = 0.3  # of its floor; a submap that was the first to see this much is a first visit
_RECENT_SHARE = 0.1  # of its floor; one that is among the latest to see less than this is superseded,
_OWN_AREA = 0.5  # m^2; unless it is the very latest to see this much


def prune(submaps: SubmapGraph) -> list[int]:
    """Mark the superseded submaps, and return those that can go, the newest first."""
    floors = [_cells(submaps, index) for index in range(len(submaps.submaps))]
    areas = np.array([len(floor) for floor in floors])
    cells, owners = np.concatenate(floors), np.repeat(np.arange(len(floors)), areas)
    order = np.argsort(cells, kind="stable")
    cells, owners = cells[order], owners[order]
    earlier = np.arange(len(cells)) - np.searchsorted(cells, cells, "left")
    later = np.searchsorted(cells, cells, "right") - np.arange(len(cells)) - 1
    first, latest, recent = (
        np.bincount(owners[chosen], minlength=len(floors))
        for chosen in (earlier == 0, later == 0, later < _VISITS)
    )
    # An overlap that no match has confirmed may be an open loop.
    matched = {index for edge in submaps.graph.edges if edge.is_loop_closure for index in edge[:2]}
    needless = []
    for index, submap in enumerate(submaps.submaps[:-_PROTECTED]):
        submap.first_visit |= index == 0 or first[index] > _NEW_SHARE * areas[index]
        covered = recent[index] <= _RECENT_SHARE * areas[index] and latest[index] * _CELL**2 < _OWN_AREA
        submap.superseded = bool(covered and (index in matched or not areas[index]))
        if submap.superseded and not submap.first_visit:
            needless.append(index)
    return needless[::-1]


def _cells(submaps: SubmapGraph, index: int) -> Ints:
    floor = submaps.graph.poses[index].apply(submaps.submaps[index].floor())
    column, row = np.floor(floor / _CELL).astype(np.int64).T
    return np.unique(column * 2**31 + row)
