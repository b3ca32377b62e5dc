"""What slam_toolbox's clients call, and what Nav2's scripts wait for even while a map is being made."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState

from robolab_ros.core.coordinates import check_coordinates
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.session import MappingSession
from robolab_ros.formats.mapper_state import load_state, save_state
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import find_interface
from robolab_ros.ros.nav2.map_saver import save_named_map
from robolab_ros.ros.qos import LATCHED

_FAILURE = 255  # in each response that has a result


def offer_slam_toolbox(node: ManagedNode, session: MappingSession) -> None:
    def save_map(request: Any) -> None:
        if (grid := session.map.occupancy.grid()) is None:
            raise JobFailed("nothing has been mapped yet")
        save_named_map(grid, request.name.data)

    def serialize(request: Any) -> None:
        if (state := session.map.state()) is None:
            raise JobFailed("nothing has been mapped yet")
        save_state(state, _state_file(request.filename))

    def deserialize(request: Any) -> None:
        path = _state_file(request.filename)
        if not path.exists() and path.with_suffix(".posegraph").exists():
            raise InputError(
                "slam_toolbox's own pose graphs cannot be read; save that map, and localize on it"
            )
        session.continue_from(load_state(path), _start_pose(request))

    def answer(name: str, work: Callable[[Any], None], request: Any, response: Any) -> Any:
        if not node.guarded(name, work, request) and hasattr(response, "result"):
            response.result = _FAILURE
        return response

    for name, type_name, work in (
        ("slam_toolbox/save_map", "SaveMap", save_map),
        ("slam_toolbox/serialize_map", "SerializePoseGraph", serialize),
        ("slam_toolbox/deserialize_map", "DeserializePoseGraph", deserialize),
    ):
        if node.lifecycle.nav2_interfaces and (kind := find_interface(f"slam_toolbox/srv/{type_name}")):
            node.create_service(kind, name, partial(answer, name, work))


def _state_file(name: str) -> Path:
    if not name:
        raise InputError("the request names no file")
    return Path(f"{name.removesuffix('.npz')}.npz").expanduser()


def _start_pose(request: Any) -> Pose | None:
    if request.match_type == request.UNSET:
        return None
    if request.match_type == request.START_AT_FIRST_NODE:
        return Pose()
    given = request.initial_pose  # a Pose2D, until ROS dropped that type
    pose = Pose(given.x, given.y, given.theta) if hasattr(given, "theta") else convert.from_pose(given)
    check_coordinates(np.array(pose), "initial_pose")
    return pose


def answer_for_amcl(node: ManagedNode, session: MappingSession, map_frame: Callable[[], str]) -> None:
    """Without these, BasicNavigator's `waitUntilNav2Active` and `changeMap` wait for ever."""
    poses = node.publisher(PoseWithCovarianceStamped, "amcl_pose", LATCHED)

    def publish_pose() -> None:
        if session.fix and session.map.slam.located:
            header = node.header(map_frame(), convert.to_stamp(session.fix.stamp))
            message = PoseWithCovarianceStamped(header=header)
            convert.to_pose(session.fix.pose, message.pose.pose)
            poses.publish(message)

    def state(_: Any, response: Any) -> Any:
        active = State(id=State.PRIMARY_STATE_ACTIVE, label="active")
        response.current_state = (
            active if node.active else State(id=State.PRIMARY_STATE_INACTIVE, label="inactive")
        )
        return response

    def refuse_map(_: Any, response: Any) -> Any:
        node.get_logger().warning("load_map refused: SLAM makes the map; call slam_toolbox/deserialize_map")
        response.result = _FAILURE
        return response

    node.periodic_tasks.append(publish_pose)
    node.create_service(GetState, "amcl/get_state", state)
    if kind := node.nav2_interface("srv/LoadMap"):
        node.create_service(kind, "map_server/load_map", refuse_map)
