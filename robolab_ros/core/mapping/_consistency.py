"""Finding the places where submaps contradict each other."""

import numpy as np

from robolab_ros.core.mapping._scan_matcher import SPACING
from robolab_ros.core.mapping._submap import Submap
from robolab_ros.core.mapping._submap_graph import NEIGHBOURHOOD, SubmapGraph
from robolab_ros.core.mapping.quality import Disagreement

_NEIGHBOURS = 3  # earlier submaps that each is compared with
_MIN_CONFLICTS = 15  # points; fewer are a door or a chair
_MIN_SHARE = 0.5  # of the inliers
_ONE_PLACE = 5.0  # m


class ConsistencyCheck:
    def __init__(self, submaps: SubmapGraph) -> None:
        self._map = submaps
        self._suspects: list[Submap] = []

    def check(self, everything: bool = False) -> tuple[Disagreement, ...]:
        """Look at the newest submap, and again at those that disagreed before. The worst comes first."""
        submaps = self._map.submaps
        chosen = [
            i for i, submap in enumerate(submaps) if everything or submap in (*self._suspects, submaps[-1])
        ]
        found = {index: place for index in chosen if (place := self._disagreement(index))}
        self._suspects = [submaps[index] for index in found]
        places: list[Disagreement] = []
        for place in sorted(found.values(), key=lambda place: -place.length):
            if all(np.hypot(place.x - other.x, place.y - other.y) > _ONE_PLACE for other in places):
                places.append(place)
        return tuple(places)

    def _disagreement(self, new: int) -> Disagreement | None:
        poses = self._map.graph.poses
        for old, distance in self._map.nearest(poses[new], new, _NEIGHBOURS):
            if distance < 1.5 * NEIGHBOURHOOD:
                overlap = self._map.compare(old, new)
                if len(overlap.conflicts) >= max(_MIN_CONFLICTS, _MIN_SHARE * overlap.inliers):
                    x, y = poses[old].apply(np.median(overlap.conflicts, axis=0)).tolist()
                    # Each of the two copies of a wall gives a point every 2 * SPACING.
                    return Disagreement(x, y, len(overlap.conflicts) * SPACING)
        return None
