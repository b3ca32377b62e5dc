"""From room to room: to the centre of the open area, then through a doorway that has not been used yet."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.route_behaviour import RouteBehaviour, RouteStatus
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import ray_hit
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.openings import Kind, Opening
from robolab_ros.core.scan import Beams

_SIGHTINGS = 3  # scans that must show a doorway
_MOVES = 3  # toward the centre of one room; each shows more of it
_LOOK = 0.7  # s


@dataclass(frozen=True)
class DoorwayParameters(Parameters):
    """The settings of the mission that goes from room to room."""

    robot_radius: float = parameter(0.17, "Radius of the robot's body", "m", 0.001, 10.0, fixed=True)
    rooms: int = parameter(
        0, "Stop in the centre of this many rooms; 0 uses every doorway", low=0, fixed=True
    )


class RoomView(NamedTuple):
    """What the doorway mission senses: its pose, a scan and the openings in it."""

    pose: Pose  # of the base, in a fixed frame
    beams: Beams  # in the base frame
    openings: list[Opening]  # in the base frame


@dataclass(eq=False)
class _Door:
    pose: Pose  # its middle, facing either way through
    width: float
    sightings: int = 1
    used: bool = False

    @property
    def jambs(self) -> Floats:
        return self.pose.apply([(0, -self.width / 2), (0, self.width / 2)])


def open_centre(beams: Beams, shut: list[Floats]) -> Floats:
    """The centroid of the floor in view, with doorways (2, 2) shut, in the frame of the beams.

    It is the centroid of the area: the mean of the returns would lean toward the nearest wall.
    """
    directions, ranges = beams.directions[beams.hit], beams.ranges[beams.hit]
    for jambs in shut:
        ends = (jambs - beams.origin).ravel()
        ranges = np.minimum(ranges, [ray_hit(x, y, *ends) for x, y in directions])
    outline = np.vstack([directions * ranges[:, None], np.zeros((0 if beams.closed else 1, 2))])
    if len(outline) < 3:
        return beams.origin
    return beams.origin + shapely.get_coordinates(shapely.Polygon(outline).centroid)[0]


class RoomToRoom(RouteBehaviour[RoomView]):
    """A depth-first walk: look, centre, look, approach, pass. Give it each scan's view once."""

    state = "look"

    def __init__(self, settings: DoorwayParameters) -> None:
        self.settings = settings
        self._doors: list[_Door] = []
        self._trail: list[tuple[_Door, set[_Door]]] = []  # each door on the way in, and its room's others
        self._here: set[_Door] = set()  # the doors of this room
        self._door = _Door(Pose(), 0.0)  # the one being taken
        self._through = Pose()
        self._moves = self._passed = 0

    def think(self, senses: RoomView) -> str | None:
        self._note_doors(senses)
        if self.state == "look":
            return self._decide(senses) if self.time_in_state > _LOOK else None
        if self.leg is RouteStatus.UNDER_WAY:
            return None
        if self.state == "centre":
            self._moves = _MOVES if self.leg is RouteStatus.BLOCKED else self._moves  # furniture stands there
            return "look"
        returning = bool(self._trail) and self._door is self._trail[-1][0]
        if self.leg is RouteStatus.BLOCKED:
            return self.fail("the way back is blocked") if returning else "look"
        if self.state == "approach":
            self._face(senses.pose)  # it has had a closer look since
            self.drive([senses.pose[:2], *self._through.apply([(0, 0), (3 * self.settings.robot_radius, 0)])])
            return "pass"
        if returning:
            self._here, self._moves = self._trail.pop()[1], _MOVES
        else:
            self._trail.append((self._door, self._here))
            self._here, self._moves, self._passed = set(), 0, self._passed + 1
        return "look"

    def _decide(self, view: RoomView) -> str:
        radius, pose = self.settings.robot_radius, view.pose
        doors = [door for door in self._doors if door.sightings >= _SIGHTINGS]
        centre = open_centre(view.beams, [pose.inverse().apply(door.jambs) for door in doors])
        if self._moves < _MOVES and math.hypot(*centre) > 1.5 * radius:
            self._moves += 1
            self.drive(pose.apply(centre))
            return "centre"
        unused = [door for door in doors if not door.used]
        choices = [door for door in unused if door in self._here]
        if self._passed + 1 == self.settings.rooms:
            return self.done(f"reached room {self.settings.rooms}")
        if choices:
            self._door = min(choices, key=lambda door: pose.distance_to(door.pose))
        elif any(door in room for door in unused for _, room in self._trail):
            self._door = self._trail[-1][0]
        elif self._passed:
            return self.done(f"went through every doorway: {self._passed}")
        else:
            return self.fail("there is no doorway that it can pass")
        self._door.used = True
        self._face(pose)
        self.drive(self._through.apply((-2.5 * radius, 0)))
        return "approach"

    def _face(self, robot: Pose) -> None:
        door = self._door.pose
        self._through = door if door.to(robot).x < 0 else door @ Pose(yaw=math.pi)

    def _note_doors(self, view: RoomView) -> None:
        for opening in view.openings:
            if opening.kind is not Kind.DOORWAY:
                continue
            seen = view.pose @ opening.pose
            same = (d for d in self._doors if d.pose.distance_to(seen) < (d.width + opening.width) / 3)
            if door := next(same, None):
                door.pose, door.width, door.sightings = seen, opening.width, door.sightings + 1
            else:
                self._doors.append(door := _Door(seen, opening.width))
            if self.state != "pass" and not self._behind_another(door, view.pose):
                self._here.add(door)

    def _behind_another(self, door: _Door, robot: Pose) -> bool:
        sight = shapely.LineString([robot[:2], door.pose[:2]])
        others = (other for other in self._doors if other is not door and other.sightings >= _SIGHTINGS)
        return any(sight.intersects(shapely.LineString(other.jambs)) for other in others)
