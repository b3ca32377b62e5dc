"""The submaps, each a node of the pose graph."""

from collections.abc import Iterator

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._submap import Overlap, Submap
from robolab_ros.core.mapping.pose_graph import Edge, PoseGraph

NEIGHBOURHOOD = 4.0  # m; submaps further apart than this overlap too little


class SubmapFrame:
    """Where a submap lies in the map. Once the submap is pruned, the frame moves with a neighbour's."""

    __slots__ = ("parent", "pose")

    def __init__(self, pose: Pose) -> None:
        self.pose = pose  # in the parent, or else in the map
        self.parent: SubmapFrame | None = None

    def in_map(self) -> Pose:
        pose, frame = self.pose, self
        while frame.parent:
            frame = frame.parent
            pose = frame.pose @ pose
        return pose


class SubmapGraph:
    """`submaps`, `frames` and `graph.poses` are in one order, the oldest first."""

    def __init__(self) -> None:
        self.submaps: list[Submap] = []
        self.frames: list[SubmapFrame] = []
        self.graph = PoseGraph()

    def start(self, submap: Submap, pose: Pose) -> None:
        self.submaps, self.frames, self.graph = [submap], [SubmapFrame(pose)], PoseGraph(pose)

    def append(self, submap: Submap, parent: int, step: Pose, covariance: Floats) -> None:
        """Add a submap that lies one step from another."""
        self.graph.poses.append(self.graph.poses[parent] @ step)
        self.graph.connect(Edge(parent, len(self.submaps), step, np.linalg.inv(covariance)))
        self.frames.append(SubmapFrame(self.graph.poses[-1]))
        self.submaps.append(submap)

    def close_loops(self, edges: list[Edge]) -> None:
        for edge in edges:
            self.graph.connect(edge)
        self.graph.optimise(trusted=len(edges))
        for frame, pose in zip(self.frames, self.graph.poses, strict=True):
            frame.pose = pose

    def remove(self, index: int) -> None:
        parent, frame = self.frames[self.graph.marginalise(index)], self.frames.pop(index)
        frame.pose, frame.parent = parent.pose.to(frame.pose), parent
        del self.submaps[index]

    def nearest(self, place: Pose, before: int, count: int) -> Iterator[tuple[int, float]]:
        """Of the submaps before that index, the nearest to a place, with their distances."""
        poses = np.reshape(self.graph.poses[: max(before, 0)], (-1, 3))
        distances = np.hypot(poses[:, 0] - place.x, poses[:, 1] - place.y)
        return ((int(index), float(distances[index])) for index in np.argsort(distances)[:count])

    def compare(self, old: int, new: int, pose: Pose | None = None) -> Overlap:
        """Two submaps as they lie, or with the new one at that pose in the map."""
        relative = self.graph.poses[old].to(pose or self.graph.poses[new])
        return self.submaps[old].compare(self.submaps[new], relative)
