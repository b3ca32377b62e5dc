"""What a robot's Nav2 parameter file says, in the terms of our robot files and nodes."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.parameters import Spec
from robolab_ros.core.robot import Base
from robolab_ros.formats import _yaml
from robolab_ros.formats.ros_parameters import ParameterFile
from robolab_ros.formats.text import blame

_COSTMAPS = ("local_costmap", "global_costmap")
_CONTROLLER = "controller_server"
# Our limit: the keys that set it in MPPI, DWB, Regulated Pure Pursuit and Graceful; then in the smoother.
_LIMITS = {
    "max_speed": (
        "vx_max max_vel_x max_speed_xy desired_linear_vel max_linear_vel v_linear_max",
        [("max_velocity", 0)],
    ),
    "max_turn_rate": (
        "wz_max max_vel_theta rotate_to_heading_angular_vel max_angular_vel v_angular_max",
        [("max_velocity", -1)],
    ),
    "max_acceleration": (
        "ax_max ax_min acc_lim_x decel_lim_x max_linear_accel max_linear_decel",
        [("max_accel", 0), ("max_decel", 0)],
    ),
}
_FRAMES = {  # ours: where Nav2 has it, in order of preference
    "map_frame": [
        ("bt_navigator", "global_frame"),
        ("global_costmap", "global_frame"),
        ("amcl", "global_frame_id"),
    ],
    "odom_frame": [("amcl", "odom_frame_id"), ("behavior_server", "local_frame")],
    "base_frame": [(node, "robot_base_frame") for node in (*_COSTMAPS, "bt_navigator")]
    + [("amcl", "base_frame_id")],
}
_SOURCE_TYPES = {"scan_topics": "LaserScan", "cloud_topics": "PointCloud2", "range_topics": "Range"}
_AMCL_WIRING = ("global_frame_id", "odom_frame_id", "base_frame_id", "scan_topic", "map_topic")


@dataclass(frozen=True)
class _Source:
    topic: str
    data_type: str  # LaserScan, PointCloud2 or Range
    min_height: float | None = None  # m; of a cloud's points
    max_height: float | None = None


@dataclass
class Nav2Settings:
    base: dict[str, Any] = field(default_factory=dict)  # as in a robot file
    frames: dict[str, str] = field(default_factory=dict)  # for every node that has that parameter
    nodes: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))  # by executable
    summary: str = ""  # what was taken and what was ignored


def load_nav2_parameters(
    path: str | Path, specs: Mapping[str, Mapping[str, Spec]], namespace: str = "", *, simulated: bool = False
) -> Nav2Settings:
    """`specs` has each executable's parameters. A simulated robot keeps its own frames and sensors."""
    with blame(path):
        reader = _Reader(ParameterFile(Path(path).expanduser(), namespace), specs)
        reader.read_body()
        reader.read_limits()
        reader.read_tuning()
        if not simulated:
            reader.read_frames()
            reader.read_sources()
        reader.read_own_sections(skip=_AMCL_WIRING if simulated else ())
        Base(**reader.settings.base)
    note = "\n  (frames, topics and sensors are the simulated robot's)" if simulated else ""
    reader.settings.summary = f"{path}\n{reader.file.summary()}{note}"
    return reader.settings


def robot_file_with(path: Path, base: Mapping[str, Any]) -> str:
    """The text of a robot file that loads, with these values in its `base`."""
    document = _yaml.read_yaml(path)
    if "robot_radius" in base:
        document["base"].pop("footprint", None)
    document["base"] |= base
    return _yaml.dump_yaml(document)


class _Reader:
    def __init__(self, file: ParameterFile, specs: Mapping[str, Mapping[str, Spec]]) -> None:
        self.file, self.settings, self._specs = file, Nav2Settings(), specs

    def read_body(self) -> None:
        """The local costmap's first: it is what keeps Nav2's robot from collisions."""
        for costmap in _COSTMAPS:
            with blame(costmap):
                if not Footprint.parse(text := str(self.file.get(costmap, "footprint", "[]")), 1.0).is_disc:
                    self.file.take(costmap, "footprint")
                    self.settings.base["footprint"] = text
                elif (radius := self.file.take(costmap, "robot_radius")) is not None:
                    self.settings.base["robot_radius"] = _yaml.number(radius, "robot_radius", 0.005, 5.0)
            if self.settings.base:
                if (
                    self._number(costmap, "footprint_padding")
                    > self._specs["driver"]["safety_margin"].default
                ):
                    self._set("driver", "safety_margin", costmap, "footprint_padding")
                return

    def read_limits(self) -> None:
        """Where several values bound one limit, the lowest counts."""
        plugin = self._plugin(_CONTROLLER, "controller_plugins", "FollowPath")
        for ours, (keys, smoother) in _LIMITS.items():
            places = [
                f"{plugin}.{inner}{key}" for key in keys.split() for inner in ("", "primary_controller.")
            ]
            found = [(abs(self._number(_CONTROLLER, key)), _CONTROLLER, key) for key in places]
            found += [
                (abs(self._number("velocity_smoother", *at)), "velocity_smoother", at[0]) for at in smoother
            ]
            if stated := [entry for entry in found if entry[0]]:
                self.settings.base[ours], node, key = min(stated)
                self.file.take(node, key, f"{ours} {self.settings.base[ours]:g}")

    def read_tuning(self) -> None:
        checker = self._plugin(_CONTROLLER, "goal_checker_plugin", "goal_checker")
        self._set("driver", "goal_tolerance", _CONTROLLER, f"{checker}.xy_goal_tolerance")
        self._set("driver", "heading_tolerance", _CONTROLLER, f"{checker}.yaw_goal_tolerance")
        checker = self._plugin(_CONTROLLER, "progress_checker_plugin", "progress_checker")
        self._set("driver", "patience", _CONTROLLER, f"{checker}.movement_time_allowance")
        planner = self._plugin("planner_server", "planner_plugins", "GridBased")
        self._set("navigator", "goal_tolerance", "planner_server", f"{planner}.tolerance")
        self._set("navigator", "allow_unknown", "planner_server", f"{planner}.allow_unknown")
        self._set("navigator", "stop_on_failure", "waypoint_follower", "stop_on_failure")
        task = self._plugin("waypoint_follower", "waypoint_task_executor_plugin", "wait_at_waypoint")
        if self.file.get("waypoint_follower", f"{task}.enabled") is not False:
            self._set(
                "navigator", "waypoint_pause", "waypoint_follower", f"{task}.waypoint_pause_duration", 1e-3
            )

    def read_frames(self) -> None:
        for ours, places in _FRAMES.items():
            stated = [(node, key) for node, key in places if self.file.get(node, key)]
            for node, key in stated:
                frame = _yaml.text(self.file.get(node, key), f"{node}.{key}").lstrip("/")
                if self.settings.frames.setdefault(ours, frame) == frame:
                    self.file.take(node, key)

    def read_sources(self) -> None:
        """Those that mark obstacles, in the layers that either costmap uses."""
        sources: dict[str, _Source] = {}
        for costmap in _COSTMAPS:
            for layer in self.file.names(costmap, "plugins", "obstacle_layer voxel_layer"):
                if self.file.get(costmap, f"{layer}.enabled") is not False:
                    for source in self._layer_sources(costmap, layer):
                        sources.setdefault(source.topic, source)
        if not sources:
            return
        driver = self.settings.nodes["driver"]
        for name, kind in _SOURCE_TYPES.items():
            driver[name] = ",".join(source.topic for source in sources.values() if source.data_type == kind)
        if lows := [source.min_height for source in sources.values() if source.min_height]:
            driver["min_obstacle_height"] = min(lows)
        if highs := [source.max_height for source in sources.values() if source.max_height]:
            driver["max_obstacle_height"] = max(highs)

    def read_own_sections(self, skip: tuple[str, ...]) -> None:
        """AMCL's and the map server's parameters have our names. A file may also name our nodes."""
        for section, executable in (("amcl", "localizer"), *((name, name) for name in self._specs)):
            for key in self.file.sections.get(section, {}):
                if key in self._specs[executable] and key not in skip:
                    self._set(executable, key, section, key)

    def _layer_sources(self, costmap: str, layer: str) -> list[_Source]:
        file, sources = self.file, []
        if "Range" in str(file.get(costmap, f"{layer}.plugin")) and file.take(costmap, f"{layer}.topics"):
            sources = [_Source(_topic(t), "Range") for t in file.names(costmap, f"{layer}.topics")]
        for name in file.names(costmap, f"{layer}.observation_sources"):
            place = f"{layer}.{name}"
            if file.get(costmap, f"{place}.marking") is False:
                continue
            file.take(costmap, f"{layer}.observation_sources")
            kind = file.take(costmap, f"{place}.data_type") or "LaserScan"
            if kind not in ("LaserScan", "PointCloud2"):
                raise InputError(
                    f"{costmap}.{place}.data_type must be LaserScan or PointCloud2, not {kind!r}"
                )
            keys = (
                [f"{place}.{end}_obstacle_height" for end in ("min", "max")] if kind == "PointCloud2" else []
            )
            heights = (
                None if file.take(costmap, key) is None else self._number(costmap, key) for key in keys
            )
            sources.append(_Source(_topic(file.take(costmap, f"{place}.topic") or name), kind, *heights))
        return sources

    def _plugin(self, node: str, key: str, default: str) -> str:
        """The first one. Humble and its successors differ in the key's plural."""
        return [*self.file.names(node, f"{key}s"), *self.file.names(node, key), default][0]

    def _number(self, node: str, key: str, index: int | None = None) -> float:
        """0 where the file has none."""
        value = self.file.get(node, key, 0.0 if index is None else [])
        if index is not None:
            value = (_yaml.sequence(value, f"{node}.{key}") or [0.0])[index]
        return _yaml.number(value, f"{node}.{key}", -math.inf, math.inf)

    def _set(self, executable: str, name: str, node: str, key: str, scale: float = 1.0) -> None:
        """One of Nav2's values that lies beyond our parameter's range becomes that range's end."""
        spec, value = self._specs[executable][name], self.file.get(node, key)
        if value is None:
            return

        if type(spec.default) is float and key != name:
            value = min(max(scale * self._number(node, key), spec.low or 0.0), spec.high or math.inf)
        elif isinstance(spec.default, str) and isinstance(value, list):
            value = ",".join(map(str, value))
        with blame(node):
            self.settings.nodes[executable][name] = spec.checked(value)
        self.file.take(node, key, f"{name} {value}" if key != name else "")


def _topic(name: Any) -> str:
    """Nav2's launch files put the namespace in the placeholder's place."""
    return _yaml.text(name, "a source's topic").removeprefix("<robot_namespace>/")
