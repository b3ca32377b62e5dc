"""What is really the matter with a simulated robot: where it can go, and which causes are true."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from robolab_ros.core import faults
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.sim.simulation import Simulation
from robolab_ros.soak.floor_plan import FloorPlan, with_shapes
from robolab_ros.soak.stack import Cause
from robolab_ros.soak.staging import Stage

_PASSING_ROOM = 0.1  # m round the robot's circle; where there is less, reaching and refusing are both right
_RECENT = 5.0  # s for which something that has passed may still be given as a cause
_RAY_STEP, _HIDDEN_ANGLE = 0.02, 0.3  # rad
_CAUSES: dict[type[faults.Fault], tuple[Cause, ...]] = {
    faults.DeadMotor: (Cause.BASE,),
    faults.Held: (Cause.BASE,),
    faults.Pushed: (Cause.LOST,),
    faults.Carried: (Cause.LOST, Cause.STUCK),  # its wheels spin in the air
    faults.CoveredLidar: (Cause.SENSOR,),
    faults.TiltedLidar: (Cause.SENSOR, Cause.LOST),
    faults.Restart: (Cause.NODE,),
}
_DISABLING = (faults.DeadMotor, faults.Held, faults.CoveredLidar, faults.TiltedLidar)


class Truth:
    def __init__(self, stage: Stage, simulation: Simulation) -> None:
        self._stage, self._simulation = stage, simulation
        height = stage.robot.base.body_height
        solids = [thing.shape for thing in stage.world.objects if thing.bottom < height]
        self._grid = with_shapes(stage.map, solids + stage.forbidden["a keep-out"])
        self._lasting = self._plan(self._doors(faults.FOR_EVER - 1, faults.FOR_EVER))

    def way_length(self, goal: Pose) -> float:
        """From the robot to the goal (m), once all that passes has passed; inf if there is no way."""
        route = self._lasting.route(self._simulation.drive.pose, goal)
        return math.inf if route is None else shapely.LineString([route[0], *route]).length

    def is_able(self) -> bool:
        """False if the robot's base or lidar has failed for good."""
        time = self._simulation.time
        return not any(
            isinstance(fault, _DISABLING) and fault.start <= time and fault.end == faults.FOR_EVER
            for fault in self._simulation.drive.faults
        )

    def cover_hides_something(self) -> bool:
        """Whether a cover takes a wide run of returns from a lidar. In open space it changes no scan."""
        simulation = self._simulation
        for cover in faults.active(simulation.drive.faults, faults.CoveredLidar, simulation.time):
            bearings = cover.bearing + np.arange(-cover.width / 2, cover.width / 2, _RAY_STEP)
            for lidar in self._stage.robot.sensors_of("lidar"):
                fan = simulation.drive.pose @ Pose(lidar.pose.x, lidar.pose.y, float(bearings[0]))
                ranges, _ = simulation.scene.cast(
                    lidar, fan, _RAY_STEP, len(bearings), lidar.settings.range_max
                )
                in_view = np.abs(wrap_angle(bearings - lidar.pose.yaw)) <= lidar.settings.field_of_view / 2
                if np.count_nonzero(in_view & (ranges < math.inf)) * _RAY_STEP >= _HIDDEN_ANGLE:
                    return True
        return False

    def map_is_in_reach(self, *poses: Pose) -> bool:
        """Whether a lidar at one of those poses has a mapped surface within its range."""
        reach = max(
            (lidar.settings.range_max for lidar in self._stage.robot.sensors_of("lidar")), default=math.inf
        )
        return any(self._mapped.room_at(pose[:2]) < reach for pose in poses)

    @cached_property
    def _mapped(self) -> FloorPlan:
        return FloorPlan(self._stage.map, 0.0)

    def causes(self, goal: Pose) -> set[Cause]:
        """Those for which the goal could truly be given up now, as far as the world and the faults go."""
        simulation, time = self._simulation, self._simulation.time
        causes = {
            cause
            for fault in simulation.drive.faults
            if fault.start <= time < fault.end + _RECENT
            for cause in _CAUSES.get(type(fault), ())
        }
        people = [
            shapely.Point(x, y).buffer(radius) for x, y, radius in simulation.scene.discs(time).values()
        ]
        plan = self._plan(self._doors(time - _RECENT, time) + people)
        if plan.route(simulation.drive.pose, goal) is None:
            causes.add(Cause.BLOCKED)
        if plan.room_at(goal[:2]) < plan.radius:
            causes.add(Cause.BAD_GOAL)
        return causes

    def _doors(self, since: float, until: float) -> list[Any]:
        """Those that are shut at some time between the two."""
        return [
            shapely.LineString(door.ends)
            for door in self._stage.world.doors
            if any(start <= until and since < end for start, end in door.shut)
        ]

    def _plan(self, shapes: Iterable[Any]) -> FloorPlan:
        return FloorPlan(with_shapes(self._grid, shapes), self._stage.robot.radius + _PASSING_ROOM)
