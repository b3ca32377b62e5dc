"""The filters and collision zones of a Nav2 parameter file, and a warning for what else protects."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.formats._nav2_reader import MONITOR, Reader
from robolab_ros.formats.collision_zones import ZONE_KEYS, zone_from
from robolab_ros.formats.ros_parameters import COSTMAPS
from robolab_ros.formats.text import blame

_FILTERS = {"KeepoutFilter": ("virtual_walls", "keepout_mask"), "SpeedFilter": ("driver", "speed_mask")}
_COVERED_LAYERS = ("Static", "Obstacle", "Voxel", "Inflation", "Range", "Denoise", *_FILTERS)
_ABSOLUTE_SPEED = 2  # a filter's type
_SECTIONS = {
    "collision_detector": "nothing reports what is in its zones",
    "vector_object_server": "its shapes are kept out of only if a filter's mask topic brings them",
}


def read_filters(reader: Reader, masks: Mapping[str, str | None]) -> None:
    """`masks` has the files that the user gave. A filter without a file gets its mask from its topics."""
    file = reader.file
    for kind, (executable, parameter) in _FILTERS.items():
        node, topics = reader.settings.nodes[executable], dict[str, str]()
        for costmap in COSTMAPS:
            for name in (name for name, plugin in reader.layers(costmap).items() if kind in plugin):
                topic = reader.topic(costmap, f"{name}.filter_info_topic", "costmap_filter_info")
                topics.setdefault(topic.strip("/"), topic)
        for topic in list(topics):
            server = _section_with(reader, "filter_info_topic", topic)
            if path := masks.get(parameter) or (server and _mask_file(reader, server)):
                node[parameter] = path
                del topics[topic]
                if server and kind == "SpeedFilter":
                    node["speed_mask_percentage"] = file.take(server, "type") != _ABSOLUTE_SPEED
                    node["speed_mask_base"] = file.number(server, "base", 0.0)
                    node["speed_mask_multiplier"] = file.number(server, "multiplier", 1.0)
                    file.take(server, "base")
                    file.take(server, "multiplier")
                break
        if topics:
            node["filter_info_topics"] = ",".join(topics.values())
            option = f"--{parameter.replace('_', '-')}"
            reader.warn(
                f"the {kind} has no mask until {node['filter_info_topics']} names one; or give {option}"
            )


def _section_with(reader: Reader, key: str, topic: str) -> str | None:
    file = reader.file
    stating = (name for name, values in file.sections.items() if key in values)
    return next((name for name in stating if str(file.get(name, key)).strip("/") == topic.strip("/")), None)


def _mask_file(reader: Reader, info_server: str) -> str | None:
    file = reader.file
    server = _section_with(reader, "topic_name", str(file.get(info_server, "mask_topic", "filter_mask")))
    try:
        name = server and file.get(server, "yaml_filename")
    except InputError as error:
        reader.warn(str(error))
        return None
    if not (server and name):
        return None
    for path in (Path(str(name)).expanduser(), file.folder / str(name)):
        if path.is_file():
            file.take(server, "yaml_filename")
            return str(path.resolve())
    reader.warn(f"the mask {name} of {server} is not found")
    return None


def read_collision_zones(reader: Reader) -> None:
    file, zones = reader.file, {}
    for name in file.names(MONITOR, "polygons"):
        if not reader.is_enabled(MONITOR, name):
            continue
        zone = _values(reader, name, ZONE_KEYS)
        if zone.get("action_type") in ("none", None):
            reader.warn(f"the collision monitor's zone {name} has no action, and nothing reports on it")
            continue
        zone.pop("points" if file.get(MONITOR, f"{name}.type") == "circle" else "radius", None)
        if file.take(MONITOR, f"{name}.max_points") is not None:  # Humble's: the most that are tolerated
            zone["min_points"] = file.number(MONITOR, f"{name}.max_points") + 1
        if parts := zone.pop("velocity_polygons", None):
            keys = "points", "linear_min", "linear_max", "theta_min", "theta_max"
            zone["velocity_polygons"] = {part: _values(reader, f"{name}.{part}", keys) for part in parts}
        has_shape = zone.keys() & {"points", "radius", "velocity_polygons"}
        if not has_shape and (topic := file.get(MONITOR, f"{name}.polygon_sub_topic")):
            reader.warn(f"the collision monitor's zone {name} is not obeyed, as its shape comes on {topic}")
            continue
        with blame(MONITOR):
            zone_from(name, zone)
        zones[name] = zone
    if zones:
        file.take(MONITOR, "polygons")
        reader.settings.nodes["driver"]["collision_zones"] = json.dumps(zones)


def _values(reader: Reader, group: str, keys: tuple[str, ...]) -> dict[str, Any]:
    values = {key: reader.file.take(MONITOR, f"{group}.{key}") for key in keys}
    return {key: value for key, value in values.items() if value is not None}


def warn_of_the_rest(reader: Reader) -> None:
    file = reader.file
    for costmap in COSTMAPS:
        for layer, kind in reader.layers(costmap).items():
            own_map = str(file.get(costmap, f"{layer}.map_topic", "map"))
            if "Static" in kind and own_map.rsplit("/", 1)[-1] != "map":
                reader.warn(f"{costmap}.{layer} is not obeyed: obstacles on {own_map} are not avoided")
            elif not any(covered in kind for covered in _COVERED_LAYERS):
                reader.warn(f"{costmap}.{layer} ({kind}) is not obeyed: nothing stands in for it")
    for section, consequence in _SECTIONS.items():
        if section in file.sections:
            reader.warn(f"{section} is not obeyed: {consequence}")
    for key, tree in file.sections.get("bt_navigator", {}).items():
        if key.endswith(("_bt_xml", "_xml_filename")) and tree and "w_replanning" not in str(tree):
            reader.warn(f"the behaviour tree {tree} is not run, nor is any check or speed limit in it")
