"""`robolab view`."""

import os
from contextlib import nullcontext
from typing import Annotated

import typer

from robolab_ros.bringup.isolation import domains_in_use, local_domain
from robolab_ros.bringup.stack import check_namespace
from robolab_ros.cli._options import Host, Port, need_ros
from robolab_ros.core.errors import InputError


def command(
    namespace: Annotated[str, typer.Option(help="The robot's namespace.")] = "",
    own_tf: Annotated[bool, typer.Option("--own-tf", help="TF is in the namespace too, not on /tf.")] = False,
    robot: Annotated[str, typer.Option(metavar="NAME", help="The robot whose size is drawn.")] = "neato",
    map_frame: str = "map",
    odom_frame: str = "odom",
    base_frame: str = "base_link",
    host: Host = "127.0.0.1",
    port: Port = None,
) -> None:
    """Watch and steer a running graph: that of ROS_DOMAIN_ID, or else of the one `robolab run` that is up."""
    need_ros("the live view")
    from robolab_ros.bringup.graph import Graph
    from robolab_ros.bringup.live_view import showing
    from robolab_ros.ros.base.spinning import stop_requests

    runs = [] if os.environ.get("ROS_DOMAIN_ID") else domains_in_use()
    if len(runs) > 1:
        raise InputError(f"several runs are up; choose one by setting ROS_DOMAIN_ID to one of {runs}")
    parameters = {"robot": robot, "map_frame": map_frame, "odom_frame": odom_frame, "base_frame": base_frame}
    remap = {"/tf": "tf", "/tf_static": "tf_static"} if own_tf or runs else {}
    with (
        local_domain(runs[0]) if runs else nullcontext(),
        stop_requests() as stop,
        Graph(in_step=False) as graph,
        showing(graph, (host, port), parameters, remap, check_namespace(namespace)),
    ):
        graph.spin(stop.is_set)
