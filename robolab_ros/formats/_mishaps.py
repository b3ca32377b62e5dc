"""The keys of a world file that make a robot's life hard: doors, objects, people and faults."""

from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.faults import FAULT_TYPES, FOR_EVER, Fault
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.person import Person
from robolab_ros.core.scenery import SURFACES, Door, Object
from robolab_ros.formats import _yaml
from robolab_ros.formats._scenery import Entry, entries
from robolab_ros.formats.pedestrians import load_pedestrians
from robolab_ros.formats.text import blame

KEYS = ("doors", "objects", "people", "crowds", "faults")  # all are lists


def read_mishaps(document: dict[str, Any], height: float) -> dict[str, Any]:
    """Fields of a World whose walls have that height."""
    return {
        "doors": _doors(document.get("doors")),
        "objects": _objects(document.get("objects"), height),
        "people": _people(document.get("people")) + _crowds(document.get("crowds")),
        "faults": _faults(document.get("faults")),
    }


def _objects(items: Any, height: float) -> tuple[Object, ...]:
    objects = []
    for entry in entries(items, "objects", ["corners"], ["bottom", "top", "surface"]):
        bottom = entry.number("bottom", low=0)
        top = entry.number("top", height, bottom)
        objects.append(Object(entry.points("corners", 2), bottom, top, entry.choice("surface", SURFACES)))
    return tuple(objects)


def _people(items: Any) -> tuple[Person, ...]:
    people = []
    for entry in entries(items, "people", ["track"], ["radius", "seen_as", "cue", "waits"]):
        place, cue, waits = entry.place, None, entry.values.get("waits", False)
        if "cue" in entry.values:
            circle = Entry(entry.values["cue"], f"{place}.cue", ["at", "within"], [])
            cue = *circle.at, circle.number("within")
        if not isinstance(waits, bool):
            raise InputError(f"{place}.waits must be true or false, not {waits!r}")
        people.append(Person(_track(entry.values["track"], f"{place}.track"), *_looks(entry), cue, waits))
    return tuple(people)


def _track(value: Any, place: str) -> Floats:
    rows = enumerate(_yaml.sequence(value, place))
    track = np.array([_yaml.numbers(row, f"{place}[{index}]", "time", "x", "y") for index, row in rows])
    if len(track) < 2 or (np.diff(track[:, 0]) <= 0).any():
        raise InputError(f"{place} needs two or more rows, with rising times")
    return track


def _crowds(items: Any) -> tuple[Person, ...]:
    people = []
    for entry in entries(items, "crowds", ["file"], ["from", "frame_rate", "origin", "radius", "seen_as"]):
        origin = Pose(
            *_yaml.numbers(entry.values.get("origin", [0, 0, 0]), f"{entry.place}.origin", "x", "y", "yaw")
        )
        start, looks = entry.number("from", low=0), _looks(entry)
        for track in load_pedestrians(Path(entry.values["file"]), entry.number("frame_rate", 25.0)):
            people.append(Person(np.column_stack([track[:, 0] - start, origin.apply(track[:, 1:])]), *looks))
    return tuple(people)


def _looks(entry: Entry) -> tuple[float, bool]:
    return entry.number("radius", 0.25, 0.001, 5), entry.choice("seen_as", ("body", "legs")) == "legs"


def _doors(items: Any) -> tuple[Door, ...]:
    doors = []
    for door in entries(items, "doors", ["between", "shut"], []):
        ends = door.points("between", 2)
        if len(ends) > 2:
            raise InputError(f"{door.place}.between must be two points, not {len(ends)}")
        shut = []
        for period in entries(door.values["shut"], f"{door.place}.shut", [], ["start", "end"]):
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
