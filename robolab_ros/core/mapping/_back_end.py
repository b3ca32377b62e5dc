"""The back end of SLAM: keyframes become submaps, loops are closed, and what is needless is pruned."""

from collections.abc import Sequence

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._consistency import ConsistencyCheck
from robolab_ros.core.mapping._loop_closure import LoopCloser
from robolab_ros.core.mapping._pruning import prune
from robolab_ros.core.mapping._scan_matcher import Keyframe
from robolab_ros.core.mapping._submap import Submap
from robolab_ros.core.mapping._submap_graph import SubmapFrame, SubmapGraph
from robolab_ros.core.mapping._submap_step import SubmapSteps
from robolab_ros.core.mapping.pose_graph import Edge
from robolab_ros.core.mapping.quality import MapQuality
from robolab_ros.core.mapping.state import SlamState, SubmapState
from robolab_ros.core.scan import Beams

_LOOSE = np.diag([0.1, 0.1, 0.04]) ** 2  # m and rad; ties a session's first and last submaps to the nearest
_AWAY = 40  # keyframes after which coming back to a place closes a loop


class BackEnd:
    def __init__(self, max_range: float, max_loop_error: float) -> None:
        self._max_range = max_range
        self.map = SubmapGraph()
        self._steps, self._closer = SubmapSteps(), LoopCloser(self.map, max_loop_error)
        self._check = ConsistencyCheck(self.map)
        self._last: Submap | None = None  # not one from a stored state
        self._last_return = -_AWAY  # the keyframe at which an old place was last recognised
        self._pruned_at = 0  # submaps that the last pruning left
        self.matches = 0
        self.quality = MapQuality()

    def add(self, keyframes: Sequence[Keyframe], origin: Pose) -> SubmapFrame:
        """Make a submap. For a session's first, `origin` is the scan matcher's frame in the map."""
        submap, count = Submap(keyframes, self._max_range), len(self.map.submaps)
        if self._last:
            self.map.append(submap, count - 1, *self._steps.step(self._last.anchor, keyframes))
        elif count:
            pose = origin @ submap.anchor
            nearest, _ = next(self.map.nearest(pose, count, 1))
            self.map.append(submap, nearest, self.map.graph.poses[nearest].to(pose), _LOOSE)
        else:
            self.map.start(submap, origin @ submap.anchor)
        self._last = submap
        if edges := self._closer.find():
            self.map.close_loops(edges)
            self._count(edges, keyframes[-1].number)
        if count >= 1.1 * self._pruned_at + 5:
            self._prune()
        self.check_consistency()
        return self.map.frames[-1]

    def check_consistency(self, everything: bool = False) -> None:
        self.quality = self.quality._replace(disagreements=self._check.check(everything))

    def state(self, latest: list[tuple[Beams, Pose]]) -> SlamState | None:
        """`latest` are the keyframes that are in no submap yet, with their poses in the map."""
        submaps = [
            SubmapState(
                pose, [(k.beams, s.anchor.to(k.pose)) for k in s.keyframes], s.first_visit, s.superseded
            )
            for s, pose in zip(self.map.submaps, self.map.graph.poses, strict=False)
        ]
        edges = list(self.map.graph.edges)
        if latest:
            pose = latest[-1][1]
            for nearest, _ in self.map.nearest(pose, len(submaps), 1):
                edges.append(
                    Edge(nearest, len(submaps), submaps[nearest].pose.to(pose), np.linalg.inv(_LOOSE))
                )
            submaps.append(SubmapState(pose, [(beams, pose.to(own)) for beams, own in latest], False, False))
        return SlamState(submaps, edges, self.quality.loops_closed) if submaps else None

    def restore(self, state: SlamState) -> None:
        """Take over an earlier session's map. Its keyframes get negative numbers."""
        number = -sum(len(saved.keyframes) for saved in state.submaps)
        for saved in state.submaps:
            keyframes = [Keyframe(n, beams, pose) for n, (beams, pose) in enumerate(saved.keyframes, number)]
            submap, number = Submap(keyframes, self._max_range, Pose()), number + len(keyframes)
            submap.first_visit, submap.superseded = saved.first_visit, saved.superseded
            self.map.submaps.append(submap)
            self.map.frames.append(SubmapFrame(saved.pose))
        self.map.graph.poses = [saved.pose for saved in state.submaps]
        self.map.graph.edges = list(state.edges)
        self._pruned_at, self._last_return = len(state.submaps), 0
        self.quality = MapQuality(state.loops_closed)

    def _count(self, edges: list[Edge], now: int) -> None:
        self.matches += len(edges)
        if any(now - self.map.submaps[edge.first].keyframes[-1].number >= _AWAY for edge in edges):
            if now - self._last_return >= _AWAY:
                self.quality = self.quality._replace(loops_closed=self.quality.loops_closed + 1)
            self._last_return = now

    def _prune(self) -> None:
        for index in prune(self.map):
            self.map.remove(index)
            self._closer.forget(index)
        self._pruned_at = len(self.map.submaps)
