"""All that the driver keeps clear of, as points: what its sensors saw, the map, fences, and its own marks."""

import math
import operator

import numpy as np

from robolab_ros.core.arrays import Floats, Mask, Region
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._fencing import Fencing
from robolab_ros.core.control._memory import ObstacleMemory
from robolab_ros.core.control._movers import Movers
from robolab_ros.core.control._scan_checks import ScanChecks
from robolab_ros.core.control._seen_space import SeenSpace
from robolab_ros.core.control._slip_marks import MEMORY, SlipMarks
from robolab_ros.core.control._static_layer import StaticLayer
from robolab_ros.core.control._swept_body import body_gaps
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.mapped_obstacles import far_from
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.perception.standing_people import StandingPeople
from robolab_ros.core.perception.voxel_memory import VoxelMemory

_AHEAD = math.cos(0.5)  # a sensor with a beam within this of straight ahead looks where the robot drives
_LEAST_BEAMS = 150  # of a lidar; a ring of range sensors is too coarse to show slip, or to match a map
_LATELY = 4  # radii of travel
_VOXEL = 0.5  # cells
_RING = np.exp(1j * np.linspace(0, math.tau, 48, endpoint=False))[:, None].view(float)
_NONE = np.empty((0, 2))


class Obstacles:
    """The driver's counterpart of a local costmap. Poses and points are in the odom frame.

    Each sensor has a memory of its own, so that none clears what only another can see.
    """

    def __init__(self) -> None:
        self.fencing, self.seen, self.movers = Fencing(Fences()), SeenSpace(), Movers()
        self.map, self.checks = StaticLayer(), ScanChecks()
        self.slips = SlipMarks()
        self.bodies, self.standing = _NONE, StandingPeople()  # the outlines of those who may stand there
        self.too_narrow = _NONE  # gaps that looked wide enough and were not
        self._rims = _NONE  # a margin round what only a camera has seen
        self._parts: tuple[Floats, ...] = (_NONE,) * 8  # those of the last `points`
        self._everything = self._solid = _NONE
        self._memories: dict[str, ObstacleMemory | VoxelMemory] = {}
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
        is_lidar = observation.kind == "scan" and len(observation.beams.ranges) >= _LEAST_BEAMS
        if is_lidar:
            observation = self.checks.observe(observation, self.map.walls, settings)
        source, beams, pose = observation.source, observation.beams, observation.pose
        if drift := self.map.drift(pose):
            for memory in self._memories.values():
                memory.move(drift)
        self.slips.update(observation.stamp, self.map.frame)
        self.fencing.widen(self.map.wanted_margin, pose, settings)
        moving = self.movers.observe(observation, settings.avoid_people)
        for trail, radius in self.movers.new_trails():
            for memory in self._memories.values():
                memory.keep(gaps(memory.points, trail) > radius + settings.cell_size)
        memory = self._remember(observation, moving, held, settings)
        if is_lidar:
            if self.map.is_lost:  # it may have been carried, onto what it remembers
                memory.keep(settings.body.distance(pose.inverse().apply(memory.points)) > 0)
            self.map.update(observation, self.remembered, settings)
            self._outline_people(observation, moving, settings)
        if observation.view:
            self._outline_camera_points(pose, settings)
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
        known, unseen = (remembered, self.slips.points), (self.map.points, self.bodies, self._rims)
        parts = *known, *unseen, fences, self.too_narrow, self.slips.extents
        if not all(map(operator.is_, parts, self._parts)):  # most commands come between two scans
            self._solid = np.concatenate([*known, _outside(np.concatenate(unseen), pose, settings), fences])
            avoided = self.too_narrow, _outside(self.slips.extents, pose, settings)
            self._parts, self._everything = parts, np.concatenate([self._solid, *avoided])
        everything, solid = self._everything, self._solid
        if (
            len(fences)
            and not body.is_disc
            and body_gaps(np.array([pose], float), body.corners, fences, 1.0) < 0
        ):
            solid = solid[: -len(fences)]  # a body across a fence could not move; its route leads away
        return everything, around(solid, pose.position, settings.horizon + settings.preferred_clearance)

    def mark_too_narrow(self, route: Floats, pose: Pose, settings: DriverParameters) -> None:
        """Block a route at its first point beyond the robot, so that the next search finds another."""
        beyond = [point for point in route if pose.distance_to(point) > settings.min_clearance]
        self.too_narrow = np.vstack([self.too_narrow, *beyond[:1]])

    def clear_marks(self) -> None:
        self.too_narrow = _NONE

    def forget_old(self, pose: Pose, settings: DriverParameters) -> None:
        """Forget the marks, and what is out of sight, unless it is near and was seen on the way here."""
        self.clear_marks()
        reach = _LATELY * settings.robot_radius
        for memory in self._memories.values():
            memory.forget_old(reach)
            memory.keep(np.hypot(*(memory.points - pose.position).T) < settings.robot_radius + reach)
        self._remember_newest(settings)

    def forget(self) -> None:
        self.clear_marks()
        self._memories, self._newest, self.seen, self.movers = {}, {}, SeenSpace(), Movers()
        self.slips, self._rims, self.checks = SlipMarks(), _NONE, ScanChecks()
        self.bodies, self.standing = _NONE, StandingPeople()
        self.map.forget()

    def clear(self, settings: DriverParameters, region: Region | None = None) -> None:
        """Forget all but what each sensor sees now: in a region, or else everywhere."""
        self.clear_marks()
        self._rims = _NONE
        self.slips.clear(region)
        for memory in self._memories.values():
            memory.keep(~region(memory.points) if region else np.zeros(len(memory.points), bool))
        self._remember_newest(settings)

    def _remember_newest(self, settings: DriverParameters) -> None:
        for observation in self._newest.values():
            self._remember(observation, np.zeros_like(observation.beams.hit), False, settings)

    def _remember(
        self, observation: Observation, moving: Mask, held: bool, settings: DriverParameters
    ) -> ObstacleMemory | VoxelMemory:
        source, view = observation.source, observation.view
        memory = self._memories.get(source) or (VoxelMemory() if view else ObstacleMemory())
        if isinstance(memory, ObstacleMemory):
            memory.observe(observation, moving, held, settings)
        elif view:
            memory.observe(
                view, observation.pose, settings.body, _VOXEL * settings.cell_size, settings.window
            )
        return self._memories.setdefault(source, memory)

    def _outline_people(self, scan: Observation, moving: Mask, settings: DriverParameters) -> None:
        self.bodies = _NONE
        if settings.person_radius:
            self.standing.observe(scan, moving, self.map.walls, self.remembered)
            if len(places := self.standing.places):
                gaps_to_body = settings.body.distance(scan.pose.inverse().apply(places))
                radii = np.minimum(settings.person_radius, gaps_to_body - settings.safety_margin / 2)
                self.bodies = (places[:, None] + radii[:, None, None] * _RING).reshape(-1, 2)

    def _outline_camera_points(self, pose: Pose, settings: DriverParameters) -> None:
        """The robot passes those blind, by its odometry, and may never have seen their far side."""
        by_camera, by_others = (
            np.concatenate([_NONE, *(m.points for m in self._memories.values() if isinstance(m, kind))])
            for kind in (VoxelMemory, ObstacleMemory)
        )
        near = around(by_camera, pose.position, settings.horizon + settings.preferred_clearance)
        near = near[far_from(near, by_others, 2 * settings.cell_size)]
        self._rims = (near[:, None] + settings.cell_size * _RING[::12]).reshape(-1, 2)

    def _forget_old_bumps(self, observation: Observation) -> None:
        if observation.kind == "bumper":
            self._bumped[observation.source] = observation.stamp
        for source, stamp in list(self._bumped.items()):
            if observation.stamp - stamp > MEMORY:
                del self._bumped[source]
                self._memories.pop(source, None)


def _outside(points: Floats, pose: Pose, settings: DriverParameters) -> Floats:
    """Without those under the body. The collision check would let it come as deep into anything else."""
    if not len(points) or gaps(pose.position[None], points)[0] > settings.robot_radius:
        return points
    return points[settings.body.distance(pose.inverse().apply(points)) > 0]
