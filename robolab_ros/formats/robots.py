"""Robot files: body, wheels, limits and sensors."""

import re
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import SENSOR_TYPES, Base, Robot, Sensor
from robolab_ros.formats import _yaml
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame

_SENSOR_KEYS = ("type", "topic", "frame", "pose", "height", "rate")
_TOPIC_ENDINGS = {
    "camera": "/image_color",
    "compass": "/north_vector",
    "gripper": "/holding",
    "depth_camera": "/point_cloud",
}


def load_robot(name: str | Path) -> Robot:
    """A shipped robot by its name, or any by its path."""
    path = find_file(name, "config/robots", "robot")
    with blame(path):
        keys = ("version", "base", "sensors", "parameters")
        document = _yaml.mapping(_yaml.read_yaml(path), "the file", keys, ["base"])
        _yaml.check_version(document)
        base = _base(document["base"])
        sensors = _yaml.mapping(document.get("sensors"), "sensors")
        tuning = _yaml.mapping(document.get("parameters"), "parameters")
        robot = Robot(
            path.stem,
            base,
            tuple(_sensor(sensor, entry, base) for sensor, entry in sensors.items()),
            {node: _yaml.mapping(values, f"parameters.{node}") for node, values in tuning.items()},
        )
        _check_sensors(robot)
        return robot


def _base(entry: Any) -> Base:
    values = _yaml.mapping(entry, "base", [spec.name for spec in Base.specs()])
    corners = values.get("footprint")
    if corners is not None and not isinstance(corners, str):  # text is Nav2's spelling
        values["footprint"] = _yaml.points(corners, "base.footprint", at_least=0).tolist()
    return Base(**values)


def _check_sensors(robot: Robot) -> None:
    topics: dict[str, str] = {}
    for sensor in robot.sensors:
        if topics.setdefault(sensor.topic, sensor.name) != sensor.name:
            raise InputError(
                f"sensors.{topics[sensor.topic]} and sensors.{sensor.name} share the topic '{sensor.topic}'"
            )
    if len(robot.sensors_of("gripper")) > 1:
        raise InputError("a robot can have only one gripper")


def _sensor(name: str, entry: Any, base: Base) -> Sensor:
    place = f"sensors.{name}"
    kind = _yaml.text(_yaml.mapping(entry, place, required=["type"])["type"], f"{place}.type")
    if kind not in SENSOR_TYPES:
        raise InputError(f"{place}.type cannot be '{kind}': {suggest(kind, SENSOR_TYPES)}")
    group = SENSOR_TYPES[kind]
    _yaml.mapping(entry, place, [*_SENSOR_KEYS, *(spec.name for spec in group.specs())])
    plain_name = re.sub(r"\W", "_", name, flags=re.ASCII)  # as webots_ros2_driver names a device's topic
    with blame(place):
        topic = _yaml.topic(entry.get("topic", plain_name + _TOPIC_ENDINGS.get(kind, "")), "topic")
        return Sensor(
            name,
            kind,
            group.pick(entry | _table(entry)),
            topic,
            _yaml.text(entry.get("frame", plain_name), "frame"),
            Pose(*_yaml.numbers(entry.get("pose", [0, 0, 0]), "pose", "x", "y", "yaw")),
            _yaml.number(entry.get("height", base.body_height), "height", 0, 100),
            _yaml.number(entry.get("rate", 10), "rate", 0.01, 1000),
        )


def _table(entry: dict[str, Any]) -> dict[str, list[float]]:
    """A response table's rows as one list, if the sensor has one."""
    if "table" not in entry:
        return {}
    rows = enumerate(_yaml.sequence(entry["table"], "table"))
    columns = "distance", "value", "noise"
    return {
        "table": [cell for index, row in rows for cell in _yaml.numbers(row, f"table[{index}]", *columns)]
    }
