"""Nav2's actions and services that nothing here stands in for. A client would wait for them for ever."""

from functools import partial
from typing import Any

from rclpy.action import ActionServer

from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.actions import filled
from robolab_ros.ros.messages.generated_interfaces import find_interface

_NO_ROUTES = "there is no route server; use navigate_through_poses"
UNSERVED_ACTIONS = {  # name: type, reason
    "compute_route": ("ComputeRoute", _NO_ROUTES),
    "compute_and_track_route": ("ComputeAndTrackRoute", _NO_ROUTES),
    "follow_gps_waypoints": ("FollowGPSWaypoints", "goals must be in the map's frame; use follow_waypoints"),
    "follow_object": ("FollowObject", "there is no following server"),
}


def refuse_unserved(node: BaseNode) -> None:
    """A rejection cannot carry a reason, so a goal is accepted and aborted at once."""

    def abort(name: str, kind: Any, reason: str, handle: Any) -> Any:
        node.get_logger().warning(f"{name} refused: {reason}")
        handle.abort()
        return filled(kind.Result, error_code=kind.Result.UNKNOWN, error_msg=reason)

    def keep_monitoring(request: Any, response: Any) -> Any:
        response.success = request.enable
        response.message = "the zones are always on; set the driver's collision_zones to change them"
        return response

    for name, (type_name, reason) in UNSERVED_ACTIONS.items():
        if kind := find_interface(f"nav2_msgs/action/{type_name}"):
            server = ActionServer(node, kind, name, partial(abort, name, kind, reason))
            node.closing_hooks.append(server.destroy)
    if kind := find_interface("nav2_msgs/srv/Toggle"):
        node.create_service(kind, "collision_monitor/toggle", keep_monitoring)
