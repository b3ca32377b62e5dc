"""How a mission's world differs from a bare building. Each function gives nothing if it finds no place."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.soak.setting import Entries, Setting, corners_of, rounded

_PERSON = 0.25  # m; their radius
_WIDEST_DOOR = 2.3  # m


def _box_on_the_way(setting: Setting, length: tuple[float, float], width: tuple[float, float]) -> list[Any]:
    """The corners of one box, in a list, or of none."""
    for _, pose in setting.places():
        half = setting.between(*length) / 2, setting.between(*width) / 2
        middle = pose @ Pose(0.0, setting.between(-0.25, 0.25), setting.between(-0.7, 0.7))
        box = shapely.Polygon(middle.apply(np.multiply(half, [[1, 1], [-1, 1], [-1, -1], [1, -1]])))
        if setting.admit(box):
            return [corners_of(box)]
    return []


def _object(key: str, size: tuple[float, float], setting: Setting, **looks: Any) -> Entries:
    boxes = _box_on_the_way(setting, size, size)
    return {key: [{"corners": boxes[0], **looks}]} if boxes else {}


def _keepout(setting: Setting) -> Entries:
    boxes = _box_on_the_way(setting, (0.6, 2.0), (0.6, 2.0))
    return {"keepouts": boxes} if boxes else {}


def _beside_a_pallet(kind: str, setting: Setting) -> Entries:
    """A pallet blocks the way, and the nearest way round it leads into what only the map shows."""
    for _, pose in setting.places():
        side, near = setting.signed(1, 1), setting.robot.radius + setting.between(0.25, 0.5)
        pallet = shapely.Polygon(pose.apply([[x, side * y] for x, y in _rectangle(0.5, -1.0, near - 0.2)]))
        beside = shapely.Polygon(pose.apply([[x, side * y] for x, y in _rectangle(1.3, near, near + 1.5)]))
        if setting.reach(pose @ Pose(yaw=side * math.pi / 2), 2.0) > near + 0.8 and setting.admit(
            pallet | beside
        ):
            glass = {"corners": corners_of(beside), "surface": "glass"}
            shown = {"painted": [corners_of(beside)]} if kind == "stairs" else {"mapped_objects": [glass]}
            return {"objects": [{"corners": corners_of(pallet)}], **shown}
    return {}


def _rectangle(half_length: float, low: float, high: float) -> list[tuple[float, float]]:
    return [(-half_length, low), (half_length, low), (half_length, high), (-half_length, high)]


def _across_a_passage(setting: Setting) -> tuple[float, list[Any]] | None:
    """How far along the way its narrowest place is, of those tried, and a line from wall to wall there."""
    lines = []
    for along, pose in setting.places():
        for turn in (-0.6, -0.3, 0.0, 0.3, 0.6):
            across = pose @ Pose(yaw=math.pi / 2 + turn)
            left, right = (setting.reach(way, _WIDEST_DOOR) for way in (across, across @ Pose(yaw=math.pi)))
            ends = across.apply([[left + 0.05, 0], [-right - 0.05, 0]])
            if left + right < _WIDEST_DOOR and setting.spares_stops(shapely.LineString(ends)):
                lines.append((left + right, along, rounded(ends)))
    return min(lines)[1:] if lines else None


def _door(setting: Setting) -> Entries:
    if not (passage := _across_a_passage(setting)):
        return {}
    arrival = setting.time_at(passage[0])
    shut = {"start": setting.between(0, arrival), "end": round(arrival + setting.between(5, 40), 2)}
    if setting.rng.random() < 0.15:
        del shut["end"]
    return {"doors": [{"between": passage[1], "shut": [shut]}]}


def _person(setting: Setting, rows: list[Any], **entries: Any) -> dict[str, Any]:
    return {"track": rounded(rows), "seen_as": str(setting.rng.choice(["body", "legs"])), **entries}


def _someone_in_a_doorway(setting: Setting) -> Entries:
    if not (passage := _across_a_passage(setting)):
        return {}
    place, until = np.mean(passage[1], axis=0), setting.time_at(passage[0]) + setting.between(5, 25)
    return {"people": [_person(setting, [[0, *place], [until, *place]])]}


def _someone_steps_out(setting: Setting) -> Entries:
    """From where the robot cannot see them, into its way. They stand there for a while, and go back."""
    for along, pose in setting.places():
        lead, speed = setting.between(1.2, 2.5), setting.between(0.8, 1.6)
        eye = setting.pose_at(along - lead).position
        for turn in setting.rng.uniform(-math.pi, math.pi, 8):
            hidden = (pose @ Pose(yaw=turn) @ Pose(setting.between(1.0, 1.8))).position
            if (
                along > lead
                and setting.plan.in_sight(hidden, pose.position, _PERSON)
                and not setting.plan.in_sight(eye, hidden)
                and setting.way.distance(shapely.Point(hidden)) > 0.9
            ):
                walk, stay = math.dist(hidden, pose.position) / speed, setting.between(1, 6)
                rows = [[0, *hidden], [walk, *pose[:2]], [walk + stay, *pose[:2]], [2 * walk + stay, *hidden]]
                cue = {"at": rounded(eye), "within": 0.6}
                return {"people": [_person(setting, rows, cue=cue, waits=True)]}
    return {}


def _passers_by(setting: Setting) -> Entries:
    """Each crosses the way about when the robot is there, does not see it, and may stop and turn."""
    people = []
    for along, pose in setting.places()[: setting.rng.integers(1, 5)]:
        speed, heading = setting.between(0.5, 1.5), setting.between(-math.pi, math.pi)
        back, on = pose @ Pose(yaw=heading + math.pi), pose @ Pose(yaw=heading + setting.between(-1, 1))
        before, after = (max(setting.reach(way, 6.0, _PERSON), 0.1) for way in (back, on))
        crossing = max(setting.time_at(along) + setting.between(-1, 1), before / speed + 1)
        leaving = crossing + (setting.between(1, 4) if setting.rng.random() < 0.4 else 0.02)
        origin = (back @ Pose(before))[:2]
        rows = [
            [0, *origin],
            [crossing - before / speed, *origin],
            [crossing, *pose[:2]],
            [leaving, *pose[:2]],
        ]
        if setting.stops[0].distance_to(origin) > setting.robot.radius + 2 * _PERSON:
            people.append(_person(setting, [*rows, [leaving + after / speed, *(on @ Pose(after))[:2]]]))
    return {"people": people} if people else {}


CHANGES: dict[str, Callable[[Setting], Entries]] = {
    "box": partial(_object, "objects", (0.2, 1.0)),
    "thin leg": partial(_object, "objects", (0.04, 0.08)),
    "low foot": partial(_object, "objects", (0.1, 0.5), top=0.04),
    "low box": partial(_object, "objects", (0.25, 0.5), top=0.14),
    "black cupboard": partial(_object, "mapped_objects", (0.4, 1.0), surface="black"),
    "stairwell": partial(_beside_a_pallet, "stairs"),
    "mapped glass": partial(_beside_a_pallet, "glass"),
    "keep-out": _keepout,
    "door": _door,
    "someone in a doorway": _someone_in_a_doorway,
    "someone steps out": _someone_steps_out,
    "passers-by": _passers_by,
}
