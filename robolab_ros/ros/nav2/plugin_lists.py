"""The lists that the Selector panel of Nav2's rviz2 layout reads. It crashes on a server that lacks one."""

from collections.abc import Mapping

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

# The ids that Nav2's default trees send.
CONTROLLER_PLUGINS = {
    "controller_plugins": "FollowPath",
    "goal_checker_plugins": "general_goal_checker",
    "progress_checker_plugins": "progress_checker",
    "path_handler_plugins": "PathHandler",
}
PLANNER_PLUGINS = {"planner_plugins": "GridBased", "smoother_plugins": "simple_smoother"}


def declare_plugin_lists(node: Node, plugins: Mapping[str, str]) -> None:
    descriptor = ParameterDescriptor(
        description="For Nav2's Selector panel; it has no effect", read_only=True
    )
    for name, plugin in plugins.items():
        node.declare_parameter(name, [plugin], descriptor, ignore_override=True)
