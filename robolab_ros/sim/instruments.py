"""Light sensors, bumper, accelerometer, gyro, compass and GPS."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scenery import Terrain, Tip
from robolab_ros.sim.drive import Drive
from robolab_ros.sim.scene import Scene

GRAVITY = 9.81  # m/s^2


class Inertia(NamedTuple):
    """What a simulated IMU reads."""

    acceleration: Floats  # (3,) m/s^2 in the sensor's frame; at rest it points up
    turn_rate: float  # rad/s


def read_light(sensor: Sensor, scene: Scene, base: Pose, rng: np.random.Generator) -> float:
    """The ambient light, and each lamp's by the inverse square and the cosine, unless in shadow."""
    eye, level = base @ sensor.pose, scene.world.ambient_light
    for light in scene.world.lights:
        away, bearing = eye.distance_to((light.x, light.y)), eye.bearing_to((light.x, light.y))
        rise = light.height - sensor.height
        if math.cos(bearing) <= 0:
            continue
        blocked = scene.cast(sensor, eye @ Pose(yaw=bearing), 0.0, 1, away)[0][0]
        if blocked >= away or sensor.height + rise * blocked / away > scene.world.height:
            distance = max(math.hypot(away, rise), 0.01)
            level += light.intensity * math.cos(bearing) * away / distance**3
    return max(level * (1 + sensor.settings.noise * rng.standard_normal()), 0.0)


def read_bumper(sensor: Sensor, scene: Scene, drive: Drive) -> bool:
    if not drive.touching:
        return False
    bearing = (drive.pose @ Pose(yaw=sensor.pose.yaw)).bearing_to(scene.touched(drive.pose, drive.base.body))
    return abs(bearing) <= sensor.settings.field_of_view / 2


def read_accelerometer(
    sensor: Sensor, terrain: Terrain, drive: Drive, tip: Tip | None, rng: np.random.Generator
) -> Inertia:
    if tip:
        level = math.cos(tip.pitch)
        felt = GRAVITY * np.array(
            [-math.sin(tip.pitch), level * math.sin(tip.roll), level * math.cos(tip.roll)]
        )
    else:
        felt = GRAVITY * _upward(terrain, drive.pose)
        felt[:2] += drive.acceleration, drive.velocity.forward * drive.velocity.turn
    felt[:2] = Pose(yaw=-sensor.pose.yaw).apply(felt[:2])
    noise = rng.standard_normal(4)
    turn_rate = (0.0 if tip else drive.velocity.turn) + sensor.settings.gyro_noise * noise[3]
    return Inertia(felt + sensor.settings.noise * noise[:3], float(turn_rate))


def read_gyro(sensor: Sensor, drive: Drive, bias: float, rng: np.random.Generator) -> float:
    """The body's true turn rate, whatever its wheels do."""
    return float(drive.turn_rate + bias + sensor.settings.noise * rng.standard_normal())


def read_compass(sensor: Sensor, base: Pose, rng: np.random.Generator) -> tuple[float, float]:
    """North, which is the world's +y, as a unit vector in the sensor's frame."""
    yaw = base.yaw + sensor.pose.yaw + sensor.settings.noise * rng.standard_normal()
    return math.sin(yaw), math.cos(yaw)


def read_gps(sensor: Sensor, terrain: Terrain, base: Pose, rng: np.random.Generator) -> Floats:
    """The sensor's place (3,) in the world."""
    x, y, _ = base @ sensor.pose
    place = np.array([x, y, terrain.height_at(x, y) + sensor.height])
    return place + sensor.settings.noise * rng.standard_normal(3)


def _upward(terrain: Terrain, base: Pose) -> Floats:
    """The vertical in the frame of a robot that stands on the terrain."""
    ahead, left = Pose(yaw=-base.yaw).apply(terrain.gradient_at(base.x, base.y))
    along, normal = math.hypot(1, ahead), math.hypot(1, ahead, left)
    return np.array([ahead / along, left / (along * normal), 1 / normal])
