"""The soak's own node, which hears where a stack takes the robot to be."""

from contextlib import suppress

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import Bool

from robolab_ros.bringup.graph import Graph
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener
from robolab_ros.soak.stack import Estimate


class _UserNode(BaseNode):
    executable = "soak"


class PoseListener:
    """The part of a `Stack` that is the same for every one on ROS."""

    def __init__(self, graph: Graph) -> None:
        self.estimate: Estimate | None = None
        self.localized = False  # a stack without the topic claims nothing
        self.began = 0.0  # s on the clock at the mission's time 0
        self._user = graph.add(_UserNode, {"use_sim_time": True})
        self._tf = TfListener(self._user)
        self._user.subscribe(Bool, "localized", self._on_localized, LATCHED)
        self._user.subscribe(PoseWithCovarianceStamped, "amcl_pose", self._on_estimate)

    def belief(self) -> Pose | None:
        with suppress(TransformMissing):
            return self._tf.pose("map", "base_link")
        return None

    def _on_localized(self, message: Bool) -> None:
        self.localized = message.data

    def _on_estimate(self, message: PoseWithCovarianceStamped) -> None:
        time = convert.seconds(message.header.stamp) - self.began
        spread = convert.from_covariance(message.pose.covariance)[:2, :2]
        self.estimate = Estimate(time, convert.from_pose(message.pose.pose), spread)
