"""Fixes and estimates as PoseWithCovarianceStamped."""

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import Header

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kalman_filter import Fix
from robolab_ros.ros.messages import convert


def from_fix(message: PoseWithCovarianceStamped, map_frame: str) -> Fix:
    """Checks a message with a position or a heading from outside, and converts it."""
    if message.header.frame_id.lstrip("/") not in ("", map_frame):
        raise InputError(f"a fix must be in the frame '{map_frame}', not '{message.header.frame_id}'")
    pose, covariance = convert.from_pose(message.pose.pose), convert.from_covariance(message.pose.covariance)
    return Fix(convert.seconds(message.header.stamp), pose, covariance)


def to_estimate(pose: Pose, covariance: Floats, header: Header) -> PoseWithCovarianceStamped:
    """A pose in the plane and its covariance (3, 3) as a ROS message."""
    message = PoseWithCovarianceStamped(header=header)
    convert.to_pose(pose, message.pose.pose)
    message.pose.covariance = convert.to_covariance(covariance)
    return message
