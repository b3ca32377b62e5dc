"""What a robot's Nav2 parameter file says, in the terms of our robot files and nodes."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from robolab_ros.core.parameters import Spec
from robolab_ros.core.robot import Base
from robolab_ros.formats import _yaml
from robolab_ros.formats._nav2_base import check_kinematics, read_body, read_limits
from robolab_ros.formats._nav2_protection import read_collision_zones, read_filters, warn_of_the_rest
from robolab_ros.formats._nav2_reader import CONTROLLER, PLANNER, Reader
from robolab_ros.formats._nav2_reader import Nav2Settings as Nav2Settings
from robolab_ros.formats._nav2_sensors import SLAM, choose_lidar, read_frames, read_sources
from robolab_ros.formats.ros_parameters import ParameterFile
from robolab_ros.formats.text import blame

_AMCL_WIRING = ("global_frame_id", "odom_frame_id", "base_frame_id", "scan_topic", "map_topic")


def load_nav2_parameters(
    path: str | Path | None,
    specs: Mapping[str, Mapping[str, Spec]],
    namespace: str = "",
    *,
    simulated: bool = False,
    arguments: Mapping[str, str] | None = None,
    slam_file: str | Path | None = None,
) -> Nav2Settings:
    """`specs` has each executable's parameters, and `arguments` those of Nav2's launch file.

    A simulated robot keeps its own frames and sensors. `slam_file` is slam_toolbox's, if it has its own.
    """
    settings, arguments = Nav2Settings(), arguments or {}
    skipped = {*(_AMCL_WIRING if simulated else ()), *(["yaml_filename"] if arguments.get("map") else ())}
    summaries = []
    for each in filter(None, (path, slam_file)):
        with blame(each):
            reader = Reader(ParameterFile(Path(each).expanduser(), namespace, arguments), specs, settings)
            if each is path:
                _read_navigation(reader, simulated, skipped)
            _read_slam(reader, simulated)
            if not simulated:
                read_frames(reader)
            Base(**settings.base)
        summaries.append(f"{each}\n{reader.file.summary()}")
        settings.warnings += dict.fromkeys(reader.file.warnings)
    if summaries and not simulated:
        choose_lidar(reader)
    note = "\n  (frames, topics and sensors are the simulated robot's)" if simulated and summaries else ""
    settings.summary = "\n".join(summaries) + note
    return settings


def robot_file_with(path: Path | None, base: Mapping[str, Any]) -> str:
    """The text of a robot file that loads, or of a new one, with these values in its `base`."""
    document: dict[str, Any] = _yaml.read_yaml(path) if path else {"version": 1, "base": {}}
    if "robot_radius" in base:
        document["base"].pop("footprint", None)
    document["base"] |= base
    return _yaml.dump_yaml(document)


def _read_navigation(reader: Reader, simulated: bool, skipped: set[str]) -> None:
    check_kinematics(reader)
    read_body(reader)
    read_limits(reader)
    _read_tuning(reader)
    read_filters(reader, reader.file.variables)
    read_collision_zones(reader)
    warn_of_the_rest(reader)
    if not simulated:
        read_sources(reader)
    # AMCL's and the map server's parameters have our names. A file may also name our nodes.
    for section, executable in (("amcl", "localizer"), *((name, name) for name in reader.specs)):
        for key in reader.file.sections.get(section, {}):
            if key in reader.specs[executable] and key not in skipped:
                reader.set(executable, key, section, key)
    _allow_for_transform_tolerance(reader)


def _allow_for_transform_tolerance(reader: Reader) -> None:
    """The driver's timeout counts from the stamp of map -> odom, which lies that far ahead of the scan."""
    usual, nodes = reader.specs["localizer"]["transform_tolerance"].default, reader.settings.nodes
    if (shortfall := usual - nodes["localizer"].get("transform_tolerance", usual)) > 0:
        timeout = reader.specs["driver"]["correction_timeout"].default + shortfall
        nodes["driver"].setdefault("correction_timeout", timeout)


def _read_tuning(reader: Reader) -> None:
    checker = reader.plugins(CONTROLLER, "goal_checker_plugin", "goal_checker")[0]
    reader.set("driver", "goal_tolerance", CONTROLLER, f"{checker}.xy_goal_tolerance")
    reader.set("driver", "heading_tolerance", CONTROLLER, f"{checker}.yaw_goal_tolerance")
    checker = reader.plugins(CONTROLLER, "progress_checker_plugin", "progress_checker")[0]
    reader.set("driver", "patience", CONTROLLER, f"{checker}.movement_time_allowance")
    controller = reader.plugins(CONTROLLER, "controller_plugin", "FollowPath")[0]
    for least, most in (("min_speed_xy", "max_speed"), ("min_speed_theta", "max_turn_rate")):
        if (
            0
            < reader.file.number(CONTROLLER, f"{controller}.{least}")
            < reader.settings.base.get(most, math.inf)
        ):
            reader.set("driver", least, CONTROLLER, f"{controller}.{least}")
    planner = reader.plugins(PLANNER, "planner_plugin", "GridBased")[0]
    reader.set("navigator", "goal_tolerance", PLANNER, f"{planner}.tolerance")
    reader.set("navigator", "allow_unknown", PLANNER, f"{planner}.allow_unknown")
    follower = "waypoint_follower"
    reader.set("navigator", "stop_on_failure", follower, "stop_on_failure")
    task = reader.plugins(follower, "waypoint_task_executor_plugin", "wait_at_waypoint")[0]
    if reader.is_enabled(follower, task):
        reader.set("navigator", "waypoint_pause", follower, f"{task}.waypoint_pause_duration", 1e-3)
    if topic := reader.topic(CONTROLLER, "speed_limit_topic"):
        reader.settings.remap["driver"]["speed_limit"] = topic


def _read_slam(reader: Reader, simulated: bool) -> None:
    reader.set("mapper", "resolution", SLAM, "resolution")
    reader.set("mapper", "match_range", SLAM, "max_laser_range")
    reader.set("mapper", "max_range", SLAM, "max_laser_range")
    if simulated:
        return
    for frame in ("map_frame", "odom_frame", "base_frame"):
        reader.set("mapper", frame, SLAM, frame)
    if topic := reader.topic(SLAM, "scan_topic"):
        reader.settings.remap["mapper"]["scan"] = topic
