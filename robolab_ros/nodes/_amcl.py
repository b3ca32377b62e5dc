"""What lets the localizer start from AMCL's parameter file."""

import sys
from dataclasses import dataclass
from typing import Any

from rclpy.node import Node

from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.rclpy_gaps import parameter_overrides

_FAR = -MAX_COORDINATE, MAX_COORDINATE


@dataclass(frozen=True)
class LocalizerOptions(Parameters):
    global_frame_id: str = parameter("map", "Frame of the map")
    odom_frame_id: str = parameter("odom", "Frame of the odometry")
    base_frame_id: str = parameter("base_link", "Frame of the robot's centre")
    scan_topic: str = parameter("scan", "Topic of the scans", fixed=True)
    map_topic: str = parameter("map", "Topic of the map", fixed=True)
    first_map_only: bool = parameter(False, "Ignore every map after the first")
    tf_broadcast: bool = parameter(True, "Publish map -> odom")
    transform_tolerance: float = parameter(
        1.0, "How far ahead of the scan that transform is stamped", "s", 0, 60
    )
    set_initial_pose: bool = parameter(
        False, "Start at initial_pose, and not by searching the map", fixed=True
    )
    initial_pose__x: float = parameter(0.0, "Where the robot starts", "m", *_FAR, fixed=True)
    initial_pose__y: float = parameter(0.0, "Where the robot starts", "m", *_FAR, fixed=True)
    initial_pose__yaw: float = parameter(0.0, "Which way it faces", "rad", *_FAR, fixed=True)
    resume: bool = parameter(True, "After a restart, carry on from the last pose", fixed=True)
    pose_file: str = parameter(
        "",
        "Where the pose is kept for the next start; empty: one file for each map, unless time is simulated",
        fixed=True,
    )
    updated_map_file: str = parameter("", "Where the service update_map also saves the map, as FILE.yaml")
    sensors: str = parameter(
        "", "Use these of the robot's range sensors, by name or type, and no scans", fixed=True
    )
    range_topics: str = parameter("", "Use these Range topics, placed by TF, and no scans", fixed=True)
    seed: int = parameter(0, "Seed of the particles' noise", "", 0, fixed=True)


def with_amcl_section(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """A node's options, plus what its parameter files hold under `amcl:`. The node's own values win."""
    arguments = options.get("cli_args") or []
    if "--params-file" not in [*sys.argv, *arguments]:
        return options
    inherited = _given("amcl", options, ["--ros-args", "-r", "__node:=amcl", "--", *arguments])
    own = _given(name, options, arguments)
    overrides = [value for key, value in inherited.items() if key not in own]
    return {**options, "parameter_overrides": overrides + list(options.get("parameter_overrides") or [])}


def _given(name: str, options: dict[str, Any], arguments: list[str]) -> dict[str, Any]:
    """What a node of that name would be given. ROS itself resolves the namespaces and wildcards."""
    shared = {key: options[key] for key in ("context", "namespace", "use_global_arguments") if key in options}
    node = Node(name, cli_args=arguments, enable_rosout=False, start_parameter_services=False, **shared)
    given = parameter_overrides(node)
    node.destroy_node()
    return given
