"""What takes a supervisor's rights: knowing the truth, and moving things, people and a tipped robot."""

import math
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.core.scenery import Tip
from robolab_ros.core.world import TOUCHING, World
from robolab_ros.sim.actuators import Jaws
from robolab_ros.sim.scene import Scene

_ON_THE_FLOOR = 0.001  # m; a contact no higher than this is a wheel's or a caster's
_PARTED = 0.25  # s without a touch that end a contact, so that scraping along a wall counts once


def walker_circles(world: World, time: float) -> list[list[float]]:
    """The x, y and radius of every walker's body or legs, each of which is a solid in Webots."""
    return [circle for walker in world.walkers for circle in walker.circles(time).tolist()]


class Supervisor:
    def __init__(self, webots: Any, world: World, robot: Robot, origin_height: float, seed: int) -> None:
        self._world, self._radius, self._origin_height = world, robot.radius, origin_height
        self._body = webots.getSelf()
        self.scene = Scene(world)
        rng = np.random.default_rng(seed)
        self.jaws = {s.name: Jaws(s, self.scene, rng) for s in robot.sensors_of("gripper")}
        self._beacons = [(b, _find(webots, f"BEACON_{i}")) for i, b in enumerate(world.beacons) if b.speed]
        self._walkers = [_find(webots, f"WALKER_{i}") for i in range(len(walker_circles(world, 0.0)))]
        self._chairs = [_find(webots, f"CHAIR_{index}") for index in range(len(world.chairs))]
        self.pose, self.contacts = world.start, 0
        self._touches: list[Any] = []  # the places of the last contact
        self._untouched_for = math.inf  # s
        self._lifted = False

    @property
    def velocity(self) -> Velocity:
        east, north, *_, turn = self._body.getVelocity()
        return Velocity(east * math.cos(self.pose.yaw) + north * math.sin(self.pose.yaw), turn)

    def bumped(self, bumper: Sensor) -> bool:
        facing, half = self.pose @ Pose(yaw=bumper.pose.yaw), bumper.settings.field_of_view / 2
        return any(abs(facing.bearing_to(place)) <= half for place in self._touches)

    def watch(self, duration: float) -> None:
        """After each step of the physics, so that no bump is missed."""
        if self._lifted:
            return
        (x, y, _), turned = self._body.getPosition(), self._body.getOrientation()
        self.pose = Pose(x, y, math.atan2(turned[3], turned[0]))
        points = (contact.point for contact in self._body.getContactPoints(True))
        touches = [p[:2] for p in points if p[2] > self._world.terrain.height_at(*p[:2]) + _ON_THE_FLOOR]
        # A chair has no physics, so Webots does not report what it is carried into.
        if touches or (self.scene.carrying and self.scene.gap(self.pose, 0.0) < TOUCHING):
            self.contacts += self._untouched_for > _PARTED
            self._touches, self._untouched_for = touches, 0.0
        else:
            self._untouched_for += duration
            self._touches = self._touches if self._untouched_for <= _PARTED else []

    def act(self, time: float, duration: float) -> None:
        for beacon, node in self._beacons:
            self._move(node, Pose(*beacon.position(time)))
        for node, (x, y, _) in zip(self._walkers, walker_circles(self._world, time), strict=True):
            self._move(node, Pose(x, y))
        before = list(self.scene.chairs)
        self.scene.carry(self.pose)
        for node, old, new in zip(self._chairs, before, self.scene.chairs, strict=True):
            if new != old:
                self._move(node, new)
        for jaws in self.jaws.values():
            jaws.step(duration, self.pose)
        tip = next((tip for tip in self._world.tips if tip.start <= time < tip.end), None)
        if tip or self._lifted:
            self._move(self._body, self.pose, self._origin_height + (3 * self._radius if tip else 0.0), tip)
            self._body.resetPhysics()
        self._lifted = tip is not None

    def _move(self, node: Any, pose: Pose, height: float = 0.0, tip: Tip | None = None) -> None:
        # Webots takes lists, and no other sequence.
        place = [pose.x, pose.y, self._world.terrain.height_at(pose.x, pose.y) + height]
        node.getField("translation").setSFVec3f(place)
        node.getField("rotation").setSFRotation(_tipped(pose.yaw, tip) if tip else [0.0, 0.0, 1.0, pose.yaw])


def _tipped(yaw: float, tip: Tip) -> list[float]:
    """As an axis and an angle."""
    from scipy.spatial.transform import Rotation  # slow to import, and few worlds tip the robot

    vector = Rotation.from_euler("ZYX", [yaw, tip.pitch, tip.roll]).as_rotvec()
    angle = float(np.linalg.norm(vector))
    return [*(vector / angle).tolist(), angle] if angle else [0.0, 0.0, 1.0, 0.0]


def _find(webots: Any, label: str) -> Any:
    node = webots.getFromDef(label)
    if node is None:
        raise InputError(f"the world in Webots has no {label}; write it again with `robolab export`")
    return node
