"""All that the driver keeps clear of, as points: what its sensors saw, fences, and gaps found too narrow."""

import math
import operator

import numpy as np

from robolab_ros.core.arrays import Floats, Region
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._memory import ObstacleMemory
from robolab_ros.core.control._movers import Movers
from robolab_ros.core.control._seen_space import SeenSpace
from robolab_ros.core.control._swept_body import body_gaps
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.observations import Observation

_AHEAD = math.cos(0.5)  # a sensor with a beam within this of straight ahead looks where the robot drives
_BUMP_MEMORY = 120.0  # s; nothing else can tell that what a bumper found has gone
_NONE = np.empty((0, 2))


class Obstacles:
    """The driver's counterpart of a local costmap. Poses and points are in the odom frame.

    Each sensor has a memory of its own, so that none clears what only another can see.
    """

    def __init__(self) -> None:
        self.fencing, self.seen, self.movers = Fencing(Fences()), SeenSpace(), Movers()
        self.too_narrow = _NONE  # gaps that looked wide enough and were not
        self._parts: tuple[Floats, ...] = (_NONE,) * 3  # those of the last `points`
        self._everything: Floats = _NONE
        self._memories: dict[str, ObstacleMemory] = {}
        self._bumped: dict[str, float] = {}  # when each bumper was last pressed
        self._newest: dict[str, Observation] = {}
        self._reaches: dict[str, tuple[bool, float]] = {}  # whether each sensor looks ahead, and how far (m)

    @property
    def sensor_reach(self) -> float:
        """How far ahead of the base frame's origin the sensors see."""
        return max(self._reaches.values(), default=(True, math.inf))[1]

    @property
    def remembered(self) -> Floats:
        parts = [memory.points for memory in self._memories.values()]
        return parts[0] if len(parts) == 1 else np.concatenate([_NONE, *parts])

    def observe(self, observation: Observation, held: bool, settings: DriverParameters) -> None:
        source, beams, pose = observation.source, observation.beams, observation.pose
        memory = self._memories.get(source) or self._memories.setdefault(source, ObstacleMemory())
        moving = self.movers.observe(observation, settings.avoid_people)
        for trail, radius in self.movers.new_trails():
            memory.keep(gaps(memory.points, trail) > radius + settings.cell_size)
        memory.observe(observation, moving, held, settings)
        self._forget_old_bumps(observation)
        if observation.kind != "bumper":
            self._newest[source] = observation
            self.seen.observe(source, beams, pose, settings.robot_radius)
            looks_ahead = beams.closed or bool(np.count_nonzero(beams.directions[:, 0] > _AHEAD))
            self._reaches[source] = looks_ahead, observation.range_max + float(beams.origin[0])
        if self.fencing.touched(pose, settings):  # a fenced scan shows the fence, which must not trap it
            fence = around(self.fencing.points(pose, settings), pose.position, settings.window)
            memory.keep(gaps(memory.points, fence) > settings.cell_size / 2)

    def points(self, pose: Pose, settings: DriverParameters) -> tuple[Floats, Floats]:
        """Those to plan routes round, and those near the robot that its body must not touch.

        Beyond a fence, the borders that it has to cross on the way out are in neither.
        """
        fencing, remembered, body = self.fencing, self.remembered, settings.body
        fences = (fencing.wall_points if fencing.trespassing(pose) else fencing.points)(pose, settings)
        parts = remembered, fences, self.too_narrow
        if not all(map(operator.is_, parts, self._parts)):  # most commands come between two scans
            self._parts, self._everything = parts, np.concatenate(parts)
        everything = self._everything
        solid = everything[: len(remembered) + len(fences)]
        if (
            len(fences)
            and not body.is_disc
            and body_gaps(np.array([pose], float), body.corners, fences, 1.0) < 0
        ):
            solid = remembered  # a body that lies across a fence could not move; its route leads away
        return everything, around(solid, pose.position, settings.horizon + settings.preferred_clearance)

    def mark_too_narrow(self, route: Floats, pose: Pose, settings: DriverParameters) -> None:
        """Block a route at its first point beyond the robot, so that the next search finds another."""
        beyond = [point for point in route if pose.distance_to(point) > settings.min_clearance]
        self.too_narrow = np.vstack([self.too_narrow, *beyond[:1]])

    def clear_marks(self) -> None:
        self.too_narrow = _NONE

    def forget_old(self, driven: float) -> None:
        """Forget the marks, and what was last seen more than that many metres ago."""
        self.clear_marks()
        for memory in self._memories.values():
            memory.forget_old(driven)

    def forget(self) -> None:
        self.clear_marks()
        self._memories, self._newest, self.seen, self.movers = {}, {}, SeenSpace(), Movers()

    def clear(self, settings: DriverParameters, region: Region | None = None) -> None:
        """Forget all but what each sensor sees now: in a region, or else everywhere."""
        self.clear_marks()
        for source, memory in self._memories.items():
            memory.keep(~region(memory.points) if region else np.zeros(len(memory.points), bool))
            if observation := self._newest.get(source):
                memory.observe(observation, np.zeros_like(observation.beams.hit), False, settings)

    def _forget_old_bumps(self, observation: Observation) -> None:
        if observation.kind == "bumper":
            self._bumped[observation.source] = observation.stamp
        for source, stamp in list(self._bumped.items()):
            if observation.stamp - stamp > _BUMP_MEMORY:
                del self._bumped[source]
                self._memories.pop(source, None)
