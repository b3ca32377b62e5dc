"""The collision monitor's zones, under the keys that Nav2 gives them."""

from collections.abc import Mapping
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.zones.collision_monitor import Zone, ZoneAction, ZoneShape
from robolab_ros.formats import _yaml
from robolab_ros.formats.text import blame

_RANGES = ("linear_min", "linear_max"), ("theta_min", "theta_max")
_SHAPE_KEYS = ("points", "radius", *_RANGES[0], *_RANGES[1])
ZONE_KEYS = (*(spec.name for spec in ZoneAction.specs()), "points", "radius", "velocity_polygons")


def parse_zones(text: str) -> list[Zone]:
    """From YAML such as `{front: {action_type: stop, radius: 0.4}}`. A zone with no shape is the body."""
    with blame("collision_zones"):
        return [zone_from(name, values) for name, values in _yaml.parse_yaml(text).items()]


def zone_from(name: str, values: Any) -> Zone:
    """Its `velocity_polygons`, if it has any, are shapes by name."""
    with blame(name):
        values = _yaml.mapping(values, "a zone", ZONE_KEYS, ["action_type"])
        shapes = _yaml.mapping(values.get("velocity_polygons"), "velocity_polygons").items()
        by_velocity = tuple(_shape(_yaml.mapping(shape, key, _SHAPE_KEYS)) for key, shape in shapes)
        return Zone(name, ZoneAction.pick(values), by_velocity or (_shape(values),))


def _shape(values: Mapping[str, Any]) -> ZoneShape:
    forward, turn = (
        (_yaml.number(values.get(low, -1e6), low), _yaml.number(values.get(high, 1e6), high))
        for low, high in _RANGES
    )
    return ZoneShape(_outline(values), forward, turn)


def _outline(values: Mapping[str, Any]) -> Footprint | None:
    points = values.get("points")
    if points is None:
        return Footprint.disc(_yaml.number(values["radius"], "radius", 0.0)) if "radius" in values else None
    if isinstance(points, list) and not any(isinstance(item, list) for item in points):  # Humble's flat list
        points = [points[index : index + 2] for index in range(0, len(points), 2)]
    try:
        return Footprint.polygon(Footprint.parse(str(points), 0.0).corners)
    except InputError as error:
        raise InputError(str(error).replace("footprint", "the polygon")) from None
