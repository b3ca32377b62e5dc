"""rviz2 itself has not been run: each layout is held against its scenario's real publishers."""

import pytest
import yaml
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from robolab_ros.bringup.runner import add_node
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.formats.shipped import share_folder, shipped_names

MESSAGES = {
    "LaserScan": "LaserScan",
    "Map": "OccupancyGrid",
    "Marker": "Marker",
    "MarkerArray": "MarkerArray",
    "Odometry": "Odometry",
    "Path": "Path",
    "PoseArray": "PoseArray",
    "RobotModel": "String",
    "SetGoal": "PoseStamped",
    "SetInitialPose": "PoseWithCovarianceStamped",
    "PublishPoint": "PointStamped",
}


def entries(layout, section):
    """The message type and the topic's settings, for each display or tool that has a topic."""
    content = yaml.safe_load((share_folder() / "config" / "rviz" / f"{layout}.rviz").read_text())
    for entry in content["Visualization Manager"][section]:
        if topic := entry.get("Topic") or entry.get("Description Topic"):
            yield MESSAGES[entry["Class"].partition("/")[2]], topic


def start(bench, name):
    stack = describe_stack(Request(name, map="flat" if name == "goto" else None))
    return stack.scenario.rviz, [add_node(bench.graph, node) for node in stack.nodes[:-1]]


@pytest.mark.parametrize("name", shipped_names("config/scenarios"))
def test_every_display_has_a_publisher_that_it_matches(bench, name):
    layout, nodes = start(bench, name)
    offered = {publisher.topic_name: publisher for node in nodes for publisher in node.publishers}
    for kind, topic in entries(layout, "Displays"):
        publisher = offered["/" + topic["Value"]]
        assert publisher.msg_type.__name__ == kind
        assert publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE
        if topic["Durability Policy"] == "Transient Local":
            assert publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL


def test_every_tool_has_a_listener(bench):
    layout, nodes = start(bench, "goto")
    taken = {
        (s.msg_type.__name__, s.topic_name, s.qos_profile.durability)
        for node in nodes
        for s in node.subscriptions
    }
    tools = {
        (kind, "/" + topic["Value"], DurabilityPolicy.VOLATILE) for kind, topic in entries(layout, "Tools")
    }
    assert len(tools) == 3
    assert tools <= taken


def test_the_layout_for_single_nodes_is_made_of_the_others():
    def displays(layout):
        return {(kind, *topic.values()) for kind, topic in entries(layout, "Displays")}

    others = [
        file.stem for file in (share_folder() / "config" / "rviz").glob("*.rviz") if file.stem != "everything"
    ]
    assert displays("everything") == set().union(*map(displays, others))
