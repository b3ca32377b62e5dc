"""Sensors that report one distance: infrared, sonar and ground sensors."""

import math
from collections.abc import Sequence

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scenery import Floor
from robolab_ros.core.sensors import Ground, Infrared, Response, Sonar
from robolab_ros.sim.scene import Scene

_BLACK = 0.2  # the share of infrared that a black floor returns


def read_cone(sensor: Sensor, scene: Scene, base: Pose, rng: np.random.Generator) -> float:
    """The distance (m) to the nearest thing in the cone that answers; inf if nothing does."""
    cone: Infrared = sensor.settings
    step = cone.field_of_view / max(cone.rays - 1, 1)
    first = base @ sensor.pose @ Pose(yaw=-step * (cone.rays - 1) / 2)
    reach = cone.table[-3]
    lengths, owners = scene.cast(sensor, first, step, cone.rays, reach)
    least_facing = math.cos(cone.max_incidence) if isinstance(cone, Sonar) else 0.0
    nearest = math.inf
    for ray, (length, owner) in enumerate(zip(lengths.tolist(), owners.tolist(), strict=True)):
        if length < nearest and scene.facing(owner, first.x, first.y, first.yaw + ray * step) >= least_facing:
            nearest = min(nearest, length / (1 - cone.colour_effect * (1 - scene.red(owner))))
    if nearest > reach or rng.random() < cone.dropouts:
        return math.inf
    reading = max(_respond(cone, nearest, rng), cone.range_min)
    return reading if reading < cone.range_max else math.inf


def read_with_crosstalk(
    sensor: Sensor, sonars: Sequence[Sensor], share: float, scene: Scene, base: Pose, rng: np.random.Generator
) -> float:
    """In a share of its readings a sonar also hears one of its two neighbours, and takes the first echo."""
    own = read_cone(sensor, scene, base, rng)
    others = [other for other in sonars if other.name != sensor.name]
    neighbours = sorted(others, key=lambda other: -math.cos(other.pose.yaw - sensor.pose.yaw))[:2]
    if not neighbours or rng.random() >= share:
        return own
    stray = read_cone(neighbours[rng.integers(len(neighbours))], scene, base, rng)
    return min(own, max(stray, sensor.settings.range_min)) if stray < sensor.settings.range_max else own


def read_ground(sensor: Sensor, floor: Floor, base: Pose, rng: np.random.Generator) -> float:
    """The distance (m) at which the floor seems to lie."""
    ground: Ground = sensor.settings
    x, y, _ = base @ sensor.pose
    offsets = (0.9, 0.3), (-0.3, 0.9), (-0.9, -0.3), (0.3, -0.9)  # turned, so an edge meets one at a time
    red = sum(floor.colour_at(x + dx * ground.spot, y + dy * ground.spot)[0] for dx, dy in offsets) / 4
    return _respond(ground, sensor.height / (_BLACK + (1 - _BLACK) * red), rng)


def _respond(response: Response, distance: float, rng: np.random.Generator) -> float:
    value, deviation = response.value_at(distance)
    return response.distance_for(value + deviation * rng.standard_normal())
