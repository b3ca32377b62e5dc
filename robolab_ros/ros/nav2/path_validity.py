"""The service `is_path_valid`, by which a behaviour tree decides whether to plan again."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.planning.methods import PathPlanner
from robolab_ros.core.planning.outline import passable_cells
from robolab_ros.core.planning.path_check import colliding_poses, stretch_ahead
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.driving.actions import filled
from robolab_ros.ros.messages import convert


def offer_path_validity(
    node: ManagedNode, planner: Callable[[], PathPlanner], robot_pose: Callable[[], Pose]
) -> None:
    """`planner` gives the planner for things as they are now, and `robot_pose` is in its map's frame."""

    def answer(request: Any, response: Any) -> Any:
        try:
            invalid = invalid_indices(request, planner(), robot_pose())
        except (InputError, JobFailed, TransformMissing) as error:
            node.health.problem("is_path_valid", f"is_path_valid: {error}", seconds=5)
            return response
        return filled(type(response), success=True, is_valid=not invalid, invalid_pose_indices=invalid)

    if kind := node.nav2_interface("srv/IsPathValid"):
        node.create_service(kind, "is_path_valid", answer)


def invalid_indices(request: Any, planner: PathPlanner, robot: Pose) -> list[int]:
    """Of the poses that are still ahead. Kilted and Lyrical each added options to the request."""
    poses = np.array([convert.from_pose(pose.pose) for pose in request.path.poses])
    if not len(poses):
        raise InputError("the path is empty")
    settings, grid = planner.parameters, planner.grid
    outline = Footprint.parse(getattr(request, "footprint", ""), 0.0)
    body = settings.body if outline.is_disc else outline
    lookahead = getattr(request, "max_lookahead_distance", 0.0)
    ahead = stretch_ahead(poses[:, :2], robot.position, lookahead if lookahead > 0 else math.inf)
    allow_unknown = not getattr(request, "consider_unknown_as_obstacle", False)
    blocked = ~passable_cells(grid, settings.free_threshold, allow_unknown)
    colliding = colliding_poses(poses[ahead], body, grid, blocked, planner.fences or Fences())
    if not settings.allow_unknown:
        places = grid.to_grid(poses[ahead, :2])
        colliding |= ((places < 0) | (places >= grid.cells.shape[::-1])).any(axis=1)
    invalid = (ahead.start + np.flatnonzero(colliding)).tolist()
    return invalid[:1] if getattr(request, "stop_at_first_collision", False) else invalid
