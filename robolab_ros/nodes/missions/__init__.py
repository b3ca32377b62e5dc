"""Missions: each gets a job done by giving goals or routes to the driver."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.nodes.missions.bucket_seeker import BucketSeekerNode
    from robolab_ros.nodes.missions.chairs import ChairsNode
    from robolab_ros.nodes.missions.corridor import CorridorNode
    from robolab_ros.nodes.missions.doorways import DoorwaysNode
    from robolab_ros.nodes.missions.explorer import ExplorerNode
    from robolab_ros.nodes.missions.goal_sender import GoalSenderNode
    from robolab_ros.nodes.missions.maze import MazeNode
    from robolab_ros.nodes.missions.wander import WanderNode
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "BucketSeekerNode",
    "ChairsNode",
    "CorridorNode",
    "DoorwaysNode",
    "ExplorerNode",
    "GoalSenderNode",
    "MazeNode",
    "WanderNode",
]
