"""The keys of a world file that are not its solid outlines."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.scenery import (
    Beacon,
    Colour,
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
)


class Entry:
    """A checked mapping that knows its place in the file."""

    def __init__(self, value: Any, place: str, required: Collection[str], optional: Collection[str]) -> None:
        self.values, self.place = _yaml.mapping(value, place, [*required, *optional], required), place

    def number(self, key: str, default: float = 0.0, low: float = 1e-4, high: float = 1e6) -> float:
        return _yaml.number(self.values.get(key, default), f"{self.place}.{key}", low, high)

    def choice(self, key: str, choices: Sequence[str]) -> str:
        """The first is the default."""
        chosen = _yaml.text(self.values.get(key, choices[0]), f"{self.place}.{key}")
        if chosen not in choices:
            raise InputError(f"{self.place}.{key} cannot be '{chosen}': {suggest(chosen, choices)}")
        return chosen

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
            for light in entries(document.get("lights"), "lights", ["at"], ["height", "intensity"])
        ),
        "beacons": _beacons(document.get("beacons")),
        "walkers": _walkers(document.get("walkers")),
        "terrain": _terrain(document),
        "tips": _tips(document.get("tips")),
    }


def entries(items: Any, place: str, required: list[str], optional: list[str]) -> Iterator[Entry]:
    for index, item in enumerate(_yaml.sequence(items, place)):
        yield Entry(item, f"{place}[{index}]", required, optional)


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
    floor = Entry(value, "floor", [], ["colour", "grid", "patches", "lines"])
    patches = entries(floor.values.get("patches"), "floor.patches", ["corners"], ["colour"])
    lines = entries(floor.values.get("lines"), "floor.lines", ["points"], ["width", "colour"])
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
    for entry in entries(items, "beacons", ["at", "colour"], ["radius", "height", "route", "speed"]):
        if ("route" in entry.values) != ("speed" in entry.values):
            raise InputError(f"{entry.place} needs both a route and a speed in order to move")
        route = np.vstack([entry.at, entry.points("route", 0)])
        sizes = entry.number("radius", 0.02), entry.number("height", 0.2)
        beacons.append(Beacon(route, entry.colour("red"), *sizes, entry.number("speed", 0.0, 0, 100)))
    return tuple(beacons)


def _walkers(items: Any) -> tuple[Walker, ...]:
    walkers = []
    for entry in entries(items, "walkers", ["route"], ["speed", "radius", "seen_as"]):
        seen_as = entry.choice("seen_as", ("body", "legs"))
        speed, radius = entry.number("speed", 0.8, 0, 10), entry.number("radius", 0.25, 0.001, 5)
        walkers.append(Walker(entry.points("route", 1), speed, radius, legs=seen_as == "legs"))
    return tuple(walkers)


def _terrain(document: dict[str, Any]) -> Terrain:
    along_x, along_y = _yaml.numbers(document.get("slope", [0, 0]), "slope", "x", "y")
    hills = entries(document.get("hills"), "hills", ["at", "height", "width"], [])
    return Terrain(
        (along_x, along_y), tuple(Hill(*h.at, h.number("height", low=-1e6), h.number("width")) for h in hills)
    )


def _tips(items: Any) -> tuple[Tip, ...]:
    tips = []
    for tip in entries(items, "tips", ["start", "end"], ["roll", "pitch"]):
        start = tip.number("start", low=0)
        angles = (tip.number(name, 0.0, -6.3, 6.3) for name in ("roll", "pitch"))
        tips.append(Tip(start, tip.number("end", low=start), *angles))
    return tuple(tips)
