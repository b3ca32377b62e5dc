"""The keys of a world file that are not its solid outlines."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.faults import FAULT_TYPES, FOR_EVER, Fault
from robolab_ros.core.scenery import (
    Beacon,
    Colour,
    Door,
    Floor,
    Hill,
    Light,
    Line,
    Patch,
    Terrain,
    Tip,
    parse_colour,
)
from robolab_ros.core.walker import Walker
from robolab_ros.formats import _yaml
from robolab_ros.formats.text import blame

KEYS = (
    "height",
    "brightness",
    "ambient_light",
    "colours",
    "floor",
    "lights",
    "beacons",
    "walkers",
    "slope",
    "hills",
    "tips",
    "doors",
    "faults",
)


class _Entry:
    """A checked mapping that knows its place in the file."""

    def __init__(self, value: Any, place: str, required: Collection[str], optional: Collection[str]) -> None:
        self.values, self.place = _yaml.mapping(value, place, [*required, *optional], required), place

    def number(self, key: str, default: float = 0.0, low: float = 1e-4, high: float = 1e6) -> float:
        return _yaml.number(self.values.get(key, default), f"{self.place}.{key}", low, high)

    def colour(self, default: str) -> Colour:
        return _colour(self.values.get("colour", default), f"{self.place}.colour")

    def points(self, key: str, at_least: int) -> Any:
        return _yaml.points(self.values.get(key), f"{self.place}.{key}", at_least)

    @property
    def at(self) -> tuple[float, float]:
        x, y = _yaml.numbers(self.values["at"], f"{self.place}.at", "x", "y")
        return x, y


def read_scenery(document: dict[str, Any]) -> dict[str, Any]:
    """Fields of a World."""
    return {
        "height": _yaml.number(document.get("height", 1.0), "height", 0.001, 1000),
        "brightness": _yaml.number(document.get("brightness", 1.0), "brightness", 0, 10),
        "ambient_light": _yaml.number(document.get("ambient_light", 0.05), "ambient_light", 0, 1e6),
        "colours": _colours(document),
        "floor": _floor(document.get("floor")),
        "lights": tuple(
            Light(*light.at, light.number("height", 0.1, 0), light.number("intensity", 1.0, 0))
            for light in _entries(document.get("lights"), "lights", ["at"], ["height", "intensity"])
        ),
        "beacons": _beacons(document.get("beacons")),
        "walkers": _walkers(document.get("walkers")),
        "terrain": _terrain(document),
        "tips": _tips(document.get("tips")),
        "doors": _doors(document.get("doors")),
        "faults": _faults(document.get("faults")),
    }


def _entries(items: Any, place: str, required: list[str], optional: list[str]) -> Iterator[_Entry]:
    for index, item in enumerate(_yaml.sequence(items, place)):
        yield _Entry(item, f"{place}[{index}]", required, optional)


def _colour(value: Any, place: str) -> Colour:
    if value is None:
        raise InputError(f"{place} has no colour; one like '#ff8800' needs its quotes")
    text = _yaml.text(value, place)
    with blame(place):
        return parse_colour(text)


def _colours(document: dict[str, Any]) -> dict[str, tuple[Colour, ...]]:
    colours = {}
    for key, given in _yaml.mapping(
        document.get("colours"), "colours", ("walls", "polygons", "circles")
    ).items():
        count = len(_yaml.sequence(document.get(key), key))
        if not isinstance(given, list):
            colours[key] = (_colour(given, f"colours.{key}"),) * count
        elif len(given) > count:
            raise InputError(f"colours.{key} has {len(given)} colours for {count} {key}")
        else:
            colours[key] = tuple(_colour(item, f"colours.{key}[{index}]") for index, item in enumerate(given))
    return colours


def _floor(value: Any) -> Floor:
    floor = _Entry(value, "floor", [], ["colour", "grid", "patches", "lines"])
    patches = _entries(floor.values.get("patches"), "floor.patches", ["corners"], ["colour"])
    lines = _entries(floor.values.get("lines"), "floor.lines", ["points"], ["width", "colour"])
    return Floor(
        floor.colour("white"),
        floor.number("grid") if "grid" in floor.values else 0.0,
        tuple(Patch(patch.points("corners", 3), patch.colour("black")) for patch in patches),
        tuple(
            Line(line.points("points", 2), line.number("width", 0.02), line.colour("black")) for line in lines
        ),
    )


def _beacons(items: Any) -> tuple[Beacon, ...]:
    beacons = []
    for entry in _entries(items, "beacons", ["at", "colour"], ["radius", "height", "route", "speed"]):
        if ("route" in entry.values) != ("speed" in entry.values):
            raise InputError(f"{entry.place} needs both a route and a speed in order to move")
        route = np.vstack([entry.at, entry.points("route", 0)])
        sizes = entry.number("radius", 0.02), entry.number("height", 0.2)
        beacons.append(Beacon(route, entry.colour("red"), *sizes, entry.number("speed", 0.0, 0, 100)))
    return tuple(beacons)


def _walkers(items: Any) -> tuple[Walker, ...]:
    walkers, looks = [], ("body", "legs")
    for entry in _entries(items, "walkers", ["route"], ["speed", "radius", "seen_as"]):
        seen_as = _yaml.text(entry.values.get("seen_as", "body"), f"{entry.place}.seen_as")
        if seen_as not in looks:
            raise InputError(f"{entry.place}.seen_as cannot be '{seen_as}': {suggest(seen_as, looks)}")
        speed, radius = entry.number("speed", 0.8, 0, 10), entry.number("radius", 0.25, 0.001, 5)
        walkers.append(Walker(entry.points("route", 1), speed, radius, legs=seen_as == "legs"))
    return tuple(walkers)


def _terrain(document: dict[str, Any]) -> Terrain:
    along_x, along_y = _yaml.numbers(document.get("slope", [0, 0]), "slope", "x", "y")
    hills = _entries(document.get("hills"), "hills", ["at", "height", "width"], [])
    return Terrain(
        (along_x, along_y), tuple(Hill(*h.at, h.number("height", low=-1e6), h.number("width")) for h in hills)
    )


def _tips(items: Any) -> tuple[Tip, ...]:
    tips = []
    for tip in _entries(items, "tips", ["start", "end"], ["roll", "pitch"]):
        start = tip.number("start", low=0)
        angles = (tip.number(name, 0.0, -6.3, 6.3) for name in ("roll", "pitch"))
        tips.append(Tip(start, tip.number("end", low=start), *angles))
    return tuple(tips)


def _doors(items: Any) -> tuple[Door, ...]:
    doors = []
    for door in _entries(items, "doors", ["between", "shut"], []):
        ends = door.points("between", 2)
        if len(ends) > 2:
            raise InputError(f"{door.place}.between must be two points, not {len(ends)}")
        shut = []
        for period in _entries(door.values["shut"], f"{door.place}.shut", [], ["start", "end"]):
            start = period.number("start", low=0)
            shut.append((start, period.number("end", FOR_EVER, start, FOR_EVER)))
        doors.append(Door(ends, tuple(shut)))
    return tuple(doors)


def _faults(items: Any) -> tuple[Fault, ...]:
    faults = []
    for index, item in enumerate(_yaml.sequence(items, "faults")):
        place = f"faults[{index}]"
        kind = _yaml.text(_yaml.mapping(item, place, required=["type"])["type"], f"{place}.type")
        if kind not in FAULT_TYPES:
            raise InputError(f"{place}.type cannot be '{kind}': {suggest(kind, FAULT_TYPES)}")
        _yaml.mapping(item, place, ["type", *(spec.name for spec in FAULT_TYPES[kind].specs())])
        with blame(place):
            faults.append(FAULT_TYPES[kind].pick(item))
    return tuple(faults)
