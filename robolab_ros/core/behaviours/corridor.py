"""Down the middle of a corridor, and out by the first exit on either side."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.route_behaviour import RouteBehaviour, RouteStatus
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.openings import Corridor, Kind, Opening, find_corridor

_SIGHTINGS = 2  # scans in a row that must agree
_PATIENCE = 3.0  # s without a corridor in view


@dataclass(frozen=True)
class CorridorParameters(Parameters):
    """The sizes of the robot and of the corridors that it may meet."""

    robot_radius: float = parameter(0.17, "Radius of the robot's body", "m", 0.001, 10.0, fixed=True)
    max_width: float = parameter(3.0, "The widest corridor", "m", 0.01, 100.0, fixed=True)


class CorridorView(NamedTuple):
    """What the corridor mission senses: its pose, the walls and their openings."""

    pose: Pose  # of the base, in a fixed frame
    segments: Floats  # in the base frame
    openings: list[Opening]  # in the base frame


class TakeFirstExit(RouteBehaviour[CorridorView]):
    """follow -> turn -> leave. Give it each scan's view once."""

    state = "follow"

    def __init__(self, settings: CorridorParameters) -> None:
        self.settings = settings
        self._axis: Pose | None = None  # of the corridor, in the fixed frame
        self._exit = Pose()  # the middle of its mouth, facing out
        self._sightings = self._dead_ends = 0

    def think(self, senses: CorridorView) -> str | None:
        if self.leg is RouteStatus.BLOCKED:
            return self.fail("the way is blocked")
        if self.state == "follow":
            return self._follow(senses)
        if self.state == "turn":
            return "leave" if self._exit.to(senses.pose).x > self.settings.robot_radius else None
        return self._leave(senses)

    def _follow(self, view: CorridorView) -> str | None:
        radius = self.settings.robot_radius
        corridor = self._corridor(view, self._axis.yaw if self._axis else view.pose.yaw)
        self._axis = corridor.axis if corridor else self._axis
        if self._axis is None:
            return self.fail("there is no corridor here") if self.age > _PATIENCE else None
        here = self._axis @ Pose(self._axis.to(view.pose).x)
        mouth = self._first_exit(view, here)
        agrees = mouth is not None and mouth.distance_to(self._exit) < radius
        self._exit, self._sightings = mouth or self._exit, self._sightings + 1 if agrees else 1
        ahead = here.to(self._exit).x
        # It decides late: a near exit that is narrow shows only after a far one that is wide.
        if self._sightings >= _SIGHTINGS and ahead < 3 * radius:
            self.drive(
                [
                    view.pose.position,
                    here.apply((max(ahead, 0), 0)),
                    *self._exit.apply([(0, 0), (3 * radius, 0)]),
                ]
            )
            return "turn"
        at_end = any(o.kind is Kind.DEAD_END and o.x < 7 * radius for o in view.openings) and mouth is None
        self._dead_ends = self._dead_ends + 1 if at_end else 0
        if at_end:
            return self.fail("the corridor ends without an exit") if self._dead_ends >= _SIGHTINGS else None
        if corridor:
            self.drive([view.pose[:2], *here.apply([(2 * radius, 0), (5 * radius, 0)])])
        elif self.leg is RouteStatus.ARRIVED:
            return self.fail("the walls have ended without an exit to the side")
        return None

    def _leave(self, view: CorridorView) -> str | None:
        """On between the exit's own walls, if it has any, until they end."""
        radius, corridor = self.settings.robot_radius, self._corridor(view, self._exit.yaw)
        junction = any(o.kind is not Kind.DOORWAY and 0 < o.x < 5 * radius for o in view.openings)
        if junction and self._exit.to(view.pose).x > 2.5 * radius:
            return self.done("took the first exit, as far as the next junction")
        if corridor and corridor.ends_at > radius:
            beyond = min(corridor.ends_at + 3 * radius, 6 * radius)
            self.drive([view.pose[:2], *corridor.axis.apply([(2 * radius, 0), (beyond, 0)])])
        elif self.leg is RouteStatus.ARRIVED:
            return self.done("left by the first exit")
        return None

    def _corridor(self, view: CorridorView, heading: float) -> Corridor | None:
        """The one that runs roughly that way, with its axis in the fixed frame."""
        frame = Pose(view.pose.x, view.pose.y, heading)
        segments = frame.to(view.pose).apply(view.segments.reshape(-1, 2)).reshape(-1, 4)
        corridor = find_corridor(segments, self.settings.max_width)
        return corridor._replace(axis=frame @ corridor.axis) if corridor else None

    def _first_exit(self, view: CorridorView, here: Pose) -> Pose | None:
        exits = []
        for opening in view.openings:
            ways = [(opening.width, Pose())] if opening.kind is Kind.DOORWAY else []
            for width, side in ((opening.left, 1), (opening.right, -1)):
                ways += [(width, Pose(0, side * opening.width / 2, side * math.pi / 2))] if width else []
            for width, offset in ways:
                mouth = view.pose @ opening.pose @ offset
                x, y, yaw = here.to(mouth)
                sideways = abs(wrap_angle(yaw - np.sign(y) * math.pi / 2)) < 0.5
                if sideways and x > -width / 2 and abs(y) < self.settings.max_width / 2:
                    exits.append((x - width / 2, mouth))
        return min(exits)[1] if exits else None
