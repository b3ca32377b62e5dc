"""FollowPath's feedback, which is two numbers up to Kilted and a TrackingFeedback from Lyrical on."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.messages import convert

_SEARCH_WINDOW = 200  # poses ahead, so that a long path costs no more and a later lane is not mistaken


class PathFeedback:
    """For one goal's path. `locate` gives the robot's pose in the path's frame."""

    def __init__(self, kind: Any, path: Any, locate: Callable[[], PoseStamped]) -> None:
        self._kind, self._path, self._locate = kind, path, locate
        self._index = 0

    def fields(self, remaining: float, speed: float) -> dict[str, Any]:
        tracking = getattr(self._kind(), "tracking_feedback", None)
        if tracking is None:
            return {"distance_to_goal": float(remaining), "speed": abs(float(speed))}
        tracking.robot_pose = self._locate()
        pose = convert.from_pose(tracking.robot_pose.pose)
        error = self._nearest_leg(pose).to(pose)
        tracking.header, tracking.current_path_index = tracking.robot_pose.header, self._index
        tracking.position_tracking_error, tracking.heading_tracking_error = float(error.y), -float(error.yaw)
        tracking.distance_to_goal = pose.distance_to(convert.from_point(self._path.poses[-1].pose.position))
        tracking.remaining_path_length, tracking.speed = float(remaining), abs(float(speed))
        return {"tracking_feedback": tracking}

    def _nearest_leg(self, pose: Pose) -> Pose:
        """Its start and direction."""
        window = self._path.poses[self._index : self._index + _SEARCH_WINDOW]
        if len(window) < 2:
            return convert.from_pose(window[0].pose)
        points = np.array([convert.from_point(each.pose.position) for each in window])
        legs, offsets = np.diff(points, axis=0), pose.position - points[:-1]
        shares = np.clip((offsets * legs).sum(axis=1) / np.maximum((legs**2).sum(axis=1), 1e-12), 0, 1)
        nearest = int(np.argmin(np.hypot(*(offsets - shares[:, None] * legs).T)))
        self._index += nearest
        return Pose(points[nearest, 0], points[nearest, 1], math.atan2(legs[nearest, 1], legs[nearest, 0]))
