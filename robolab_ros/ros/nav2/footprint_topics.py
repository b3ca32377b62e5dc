"""A body that changes at run time, as when a robot takes a load, announced as it is to Nav2's costmaps."""

from functools import partial, reduce

from geometry_msgs.msg import Polygon
from rclpy.parameter import Parameter

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert

FOOTPRINT_TOPICS = ("local_costmap/footprint", "global_costmap/footprint")


def follow_footprint_topics(node: BaseNode) -> None:
    """They set the node's parameter `footprint`. The robot has one body, which holds the newest of each."""
    announced: dict[str, Footprint] = {}
    own = node.get_parameter("footprint").value

    def take(topic: str, message: Polygon) -> None:
        if message.points:
            announced[topic] = Footprint.polygon([convert.from_point(point) for point in message.points])
        else:
            announced.pop(topic, None)
        text = reduce(Footprint.joined, announced.values()).text if announced else own
        if text != node.get_parameter("footprint").value:
            result = node.set_parameters_atomically([Parameter("footprint", value=text)])
            if not result.successful:
                raise InputError(result.reason)

    for topic in FOOTPRINT_TOPICS:
        BaseNode.subscribe(node, Polygon, topic, partial(take, topic))  # an inactive node listens too
