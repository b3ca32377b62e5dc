"""The frames, sensors and command topic that a Nav2 parameter file states."""

from collections.abc import Iterator
from dataclasses import dataclass

from robolab_ros.core.errors import InputError
from robolab_ros.formats import _yaml
from robolab_ros.formats._nav2_reader import MONITOR, Reader
from robolab_ros.formats.ros_parameters import COSTMAPS

SLAM = "slam_toolbox"
_FRAMES = {  # ours: where Nav2 has it, in order of preference
    "map_frame": [
        ("bt_navigator", "global_frame"),
        ("global_costmap", "global_frame"),
        ("amcl", "global_frame_id"),
        (SLAM, "map_frame"),
    ],
    "odom_frame": [
        ("amcl", "odom_frame_id"),
        (SLAM, "odom_frame"),
        ("behavior_server", "local_frame"),
        (MONITOR, "odom_frame_id"),
        ("local_costmap", "global_frame"),
    ],
    "base_frame": [
        *((node, "robot_base_frame") for node in (*COSTMAPS, "bt_navigator")),
        ("amcl", "base_frame_id"),
        (SLAM, "base_frame"),
    ],
}
_TOPIC_LISTS = {"LaserScan": "scan_topics", "PointCloud2": "cloud_topics", "Range": "range_topics"}
_MONITOR_TYPES = {"scan": "LaserScan", "pointcloud": "PointCloud2", "range": "Range"}


@dataclass(frozen=True)
class _Source:
    topic: str
    data_type: str  # LaserScan, PointCloud2 or Range
    min_height: float = 0.0  # m; of a cloud's points, as is the range. 0 where the file has none
    max_height: float = 0.0
    max_range: float = 0.0


def read_frames(reader: Reader) -> None:
    file, frames = reader.file, reader.settings.frames
    for ours, places in _FRAMES.items():
        for node, key in places:
            if stated := file.get(node, key):
                frame = _yaml.text(stated, f"{node}.{key}").lstrip("/")
                # Some robots run Nav2's local parts in the map frame. Their odometry still has its own.
                if ours == "odom_frame" and frame == frames.get("map_frame", "map"):
                    continue
                if frames.setdefault(ours, frame) == frame:
                    file.take(node, key)


def read_sources(reader: Reader) -> None:
    """Those that mark obstacles in either costmap, and the collision monitor's."""
    found = [
        s
        for costmap in COSTMAPS
        for layer in reader.layers(costmap)
        for s in _of_layer(reader, costmap, layer)
    ]
    found += _of_monitor(reader)
    sources: dict[str, _Source] = {}
    for source in found:
        sources.setdefault(_resolved(reader, source.topic), source)
    driver = reader.settings.nodes["driver"]
    for kind, name in _TOPIC_LISTS.items() if sources else ():
        driver[name] = ",".join(source.topic for source in sources.values() if source.data_type == kind)
    if lows := [source.min_height for source in found if source.min_height]:
        driver["min_obstacle_height"] = min(lows)
    if highs := [source.max_height for source in found if source.max_height]:
        driver["max_obstacle_height"] = min(max(highs), 100.0)
    reach = max((source.max_range for source in found), default=0.0)
    if reach > reader.specs["driver"]["obstacle_max_range"].default:
        driver["obstacle_max_range"] = min(reach, 1000.0)
    if topic := reader.topic(MONITOR, "cmd_vel_out_topic"):  # a multiplexer or a safety stop may follow
        reader.settings.remap["driver"]["cmd_vel"] = topic


def choose_lidar(reader: Reader) -> None:
    """A node whose lidar the file leaves open takes one that the file names elsewhere."""
    nodes, remap = reader.settings.nodes, reader.settings.remap
    scans = [topic for topic in nodes["driver"].get("scan_topics", "").split(",") if topic]
    scans.sort(key=lambda topic: _resolved(reader, topic) != _resolved(reader, "scan"))
    stated = [nodes["localizer"].get("scan_topic"), remap["mapper"].get("scan"), *scans]
    if lidar := next(filter(None, stated), None):
        nodes["localizer"].setdefault("scan_topic", lidar)
        nodes["driver"].setdefault("scan_topics", lidar)
        remap["mapper"].setdefault("scan", lidar)
        remap["virtual_walls"]["scan"] = lidar


def _of_layer(reader: Reader, costmap: str, layer: str) -> Iterator[_Source]:
    file = reader.file
    if "Range" in str(file.get(costmap, f"{layer}.plugin")) and file.take(costmap, f"{layer}.topics"):
        for topic in file.names(costmap, f"{layer}.topics"):
            yield _Source(_yaml.topic(topic, f"{costmap}.{layer}.topics"), "Range")
    for name in file.names(costmap, f"{layer}.observation_sources"):
        place = f"{layer}.{name}"
        if file.get(costmap, f"{place}.marking") is False:
            continue
        file.take(costmap, f"{layer}.observation_sources")
        kind = file.take(costmap, f"{place}.data_type") or "LaserScan"
        if kind not in ("LaserScan", "PointCloud2"):
            raise InputError(f"{costmap}.{place}.data_type must be LaserScan or PointCloud2, not {kind!r}")
        keys = "min_obstacle_height", "max_obstacle_height", "obstacle_max_range"
        yield _source(reader, costmap, place, kind, name, keys)


def _of_monitor(reader: Reader) -> Iterator[_Source]:
    file = reader.file
    for name in file.names(MONITOR, "observation_sources"):
        kind = _MONITOR_TYPES.get(str(file.get(MONITOR, f"{name}.type", "scan")))
        if kind and reader.is_enabled(MONITOR, name):
            file.take(MONITOR, "observation_sources")
            yield _source(reader, MONITOR, name, kind, "scan", ("min_height", "max_height"))
        elif reader.is_enabled(MONITOR, name):
            reader.warn(f"the collision monitor's source {name} is not heard: it is no scan, cloud or range")


def _source(reader: Reader, node: str, place: str, kind: str, topic: str, keys: tuple[str, ...]) -> _Source:
    file, bounds = reader.file, []
    for key in keys if kind == "PointCloud2" else ():
        file.take(node, f"{place}.{key}")
        bounds.append(file.number(node, f"{place}.{key}"))
    return _Source(reader.topic(node, f"{place}.topic", topic), kind, *bounds)


def _resolved(reader: Reader, topic: str) -> str:
    return (topic if topic.startswith("/") else f"{reader.file.variables['namespace']}/{topic}").strip("/")
