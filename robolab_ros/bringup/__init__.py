"""Starts a graph of nodes: in step, in real time, in processes, or from `ros2 launch`."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.bringup.graph import Graph
    from robolab_ros.bringup.isolation import domains_in_use, local_domain
    from robolab_ros.bringup.launching import node_launch, scenario_launch
    from robolab_ros.bringup.live_view import showing
    from robolab_ros.bringup.runner import run_scenario
    from robolab_ros.bringup.stack import Request, check_namespace, parse_settings
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Graph",
    "Request",
    "check_namespace",
    "domains_in_use",
    "local_domain",
    "node_launch",
    "parse_settings",
    "run_scenario",
    "scenario_launch",
    "showing",
]
