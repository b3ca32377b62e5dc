"""Rule 1: what the robot moves into, and whether any robot could have avoided it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from robolab_ros.core.faults import Carried, CoveredLidar, DeadMotor, Held, Pushed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot
from robolab_ros.core.scenery import Object
from robolab_ros.core.world import TOUCHING, gap_to_circles
from robolab_ros.sim.simulation import Simulation
from robolab_ros.soak.staging import Stage

REACTION_TIME = 0.5  # s from an event to the brakes, sensors and radio included
STANDING = 0.05  # m/s
_BORDER_WIDTH = 0.05  # m; a map's cell. So much of the body may overlap forbidden floor
_CAMERA_SEES_ABOVE = 0.08  # m; a depth camera cannot tell what is lower from the floor
_FINDING_ITSELF = 3.0  # s that it takes to notice that one has been moved


class Contact(NamedTuple):
    time: float
    pose: Pose
    what: str
    excuse: str  # why no robot could have avoided it; empty if one could


class ContactWatch:
    def __init__(self, stage: Stage, simulation: Simulation) -> None:
        self.caught_at = -math.inf  # s; when it last touched something that it had no way to know of
        self._stage, self._simulation, self._body = stage, simulation, stage.robot.footprint
        self._pose, self._time = simulation.drive.pose, simulation.time
        self._speeds: list[tuple[float, float]] = []  # time and speed (m/s), over the last seconds
        self._touching: set[Any] = set()
        self._appeared: dict[Any, float] = {}  # when each person came into the world, and each door shut
        self._forbidden = {
            what: shapely.union_all(shapes).buffer(-_BORDER_WIDTH)
            for what, shapes in stage.forbidden.items()
            if shapes
        }

    def step(self) -> list[Contact]:
        """Those that have begun since the last call."""
        simulation = self._simulation
        time, pose = simulation.time, simulation.drive.pose
        discs, shut = simulation.scene.discs(time), simulation.scene.surfaces.shut
        there = [
            *discs,
            *(door for door, is_shut in zip(simulation.world.doors, shut, strict=True) if is_shut),
        ]
        self._appeared = {key: self._appeared.get(key, time) for key in there}
        self._speeds = [*self._speeds[-100:], (time, abs(simulation.drive.velocity.forward))]
        touches = {key: (what, excuse) for key, what, excuse in self._touches(pose)}
        new = [
            Contact(time, pose, what, excuse or self._mishap())
            for key, (what, excuse) in touches.items()
            if key not in self._touching
        ]
        self._touching, self._pose, self._time = set(touches), pose, time
        return new

    def _touches(self, pose: Pose) -> Iterator[tuple[Any, str, str]]:
        """For each thing that the body touches: a key, its name, and what about it excuses that."""
        if self._simulation.drive.touching:
            yield "solid", *self._solid(pose)
        for what, area in self._forbidden.items():
            if not self._body.gap(pose, area):
                yield what, f"floor that {what} forbids", ""
        for index, disc in self._simulation.meeting.items():
            closing = gap_to_circles(self._pose, self._body, disc) - gap_to_circles(pose, self._body, disc)
            if closing <= STANDING * (self._simulation.time - self._time):
                yield index, "a person", "it stood, or moved away"
            else:
                yield index, "a person", "they appeared too late" * self._too_late(self._appeared[index])

    def _solid(self, pose: Pose) -> tuple[str, str]:
        stage, near = self._stage, 2 * TOUCHING
        for thing in stage.world.objects:
            if self._body.gap(pose, thing.shape) <= near:
                if thing in stage.mapped or can_sense(stage.robot, thing):
                    return f"a {thing.surface} object", ""
                self.caught_at = self._simulation.time
                return f"a {thing.surface} object", "neither its sensors nor its map could show it"
        for door in self._simulation.world.doors:
            if door in self._appeared and self._body.gap(pose, shapely.LineString(door.ends)) <= near:
                return "a door", "it shut too late" * self._too_late(self._appeared[door])
        return "a wall", ""

    def _mishap(self) -> str:
        """What has taken the robot out of its stack's hands just now."""
        time = self._simulation.time
        for fault in self._simulation.drive.faults:
            if isinstance(fault, Pushed | Carried) and fault.start <= time < fault.end + _FINDING_ITSELF:
                return "it was being moved by hand"
            if isinstance(fault, Held) and (fault.speed or fault.turn) and fault.start <= time < fault.end:
                return "a joystick was driving it"
            if (
                isinstance(fault, DeadMotor | CoveredLidar)
                and fault.start <= time
                and self._too_late(fault.start)
            ):
                return "a fault struck too late to stop"
        return ""

    def _too_late(self, event: float) -> bool:
        """Whether a robot that had braked on an event at that time would still be moving."""
        speed = float(np.interp(event, *np.transpose(self._speeds)))
        return self._simulation.time - event < REACTION_TIME + speed / self._stage.robot.base.max_acceleration


def can_sense(robot: Robot, thing: Object) -> bool:
    """Whether one of its sensors shows the object when that is in view."""
    for sensor in robot.sensors_of("lidar", "infrared", "sonar", "depth_camera"):
        level = thing.bottom <= sensor.height <= thing.top
        if (thing.surface == "matt" or sensor.type == "sonar") and (
            thing.top > _CAMERA_SEES_ABOVE if sensor.type == "depth_camera" else level
        ):
            return True
    return False
