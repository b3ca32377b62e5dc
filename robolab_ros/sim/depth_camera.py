"""A depth camera: each pixel's ray against the floor and against walls, objects and posts with height."""

import math
from functools import lru_cache

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import ray_hit
from robolab_ros.core.jit import kernel
from robolab_ros.core.robot import Sensor
from robolab_ros.core.sensors import DepthCamera
from robolab_ros.sim.scene import Scene


def read_depth(sensor: Sensor, scene: Scene, base: Pose, rng: np.random.Generator) -> Floats:
    """Points (rows * columns, 3) in the sensor's frame, x forward; NaN where a pixel has no depth."""
    camera: DepthCamera = sensor.settings
    rays = _rays(camera)
    return noisy_cloud(camera, _true_depths(sensor, scene, base @ sensor.pose, rays), rng, rays)


def noisy_cloud(camera: DepthCamera, depths: Floats, rng: np.random.Generator, rays: Floats) -> Floats:
    """The points of the true depths (n,), along rays (n, 3) that are 1 m deep."""
    depths += camera.noise * np.clip(depths, 0, 1e3) ** 2 * rng.standard_normal(len(rays))
    false = rng.random(len(rays)) < camera.false_pixels
    depths[false] = rng.uniform(camera.range_min, camera.range_max, np.count_nonzero(false))
    valid = (camera.range_min <= depths) & (depths <= camera.range_max)
    return rays * np.where(valid & (rng.random(len(rays)) >= camera.dropouts), depths, np.nan)[:, None]


@lru_cache(4)
def _rays(camera: DepthCamera) -> Floats:
    """To a depth of 1 m, row by row from the top left."""
    pitch = 2 * math.tan(camera.field_of_view / 2) / camera.columns
    ups, lefts = np.meshgrid(
        *(((n - 1) / 2 - np.arange(n)) * pitch for n in (camera.rows, camera.columns)), indexing="ij"
    )
    return np.column_stack([np.ones(ups.size), lefts.ravel(), ups.ravel()])


def _true_depths(sensor: Sensor, scene: Scene, eye: Pose, rays: Floats) -> Floats:
    camera, surfaces = sensor.settings, scene.surfaces
    cos, sin = math.cos(camera.pitch), math.sin(camera.pitch)
    flat = Pose(yaw=eye.yaw).apply(np.column_stack([cos + sin * rays[:, 2], rays[:, 1]]))
    rises = cos * rays[:, 2] - sin
    walls = np.column_stack(
        [surfaces.segments - np.tile(eye[:2], 2), surfaces.spans - sensor.height, surfaces.black]
    )
    ahead, left = eye.inverse().apply(surfaces.segments.reshape(-1, 2, 2)).transpose(2, 0, 1)
    nearest = float(cos - abs(sin) * rays[0, 2])  # how far ahead the widest ray goes
    outside = np.array([left, -left]) * nearest > ahead * rays[0, 1]
    in_view = ~outside.all(axis=2).any(axis=0) | (nearest <= 0)
    posts = scene.posts[:, :5] - (eye.x, eye.y, 0, sensor.height, sensor.height)
    reach = camera.range_max * float(np.hypot(*flat.T).max())
    depths, black = _trace(flat, rises, walls[~surfaces.glass & in_view], posts, float(sensor.height), reach)
    for thing in scene.world.objects:  # its top from above, or its underside from below
        rise = min(max(sensor.height, thing.bottom), thing.top) - sensor.height
        if rise and thing.surface != "glass":
            to_face = rise / np.where(rises * rise > 0, rises, math.copysign(1e-9, rise))
            hit = to_face < depths
            hit[hit] = shapely.contains_xy(thing.shape, *(eye.position + flat[hit] * to_face[hit, None]).T)
            depths[hit], black[hit] = to_face[hit], thing.surface == "black"
    return np.where(black > 0, math.inf, depths)


@kernel
def _trace(
    flat: Floats, rises: Floats, walls: Floats, posts: Floats, height: float, reach: float
) -> tuple[Floats, Floats]:
    """Each ray's depth, and whether it ends on black. Places and heights are relative to the camera."""
    lengths = np.hypot(flat[:, 0], flat[:, 1])
    depths, black = np.where(rises < 0, -height / rises, math.inf), np.zeros(len(rises))
    for ax, ay, bx, by, bottom, top, absorbs in walls:
        if max(min(ax, bx), min(ay, by), -max(ax, bx), -max(ay, by)) <= reach:
            for i in range(len(rises)):
                depth = ray_hit(flat[i, 0] / lengths[i], flat[i, 1] / lengths[i], ax, ay, bx, by) / lengths[i]
                if depth < depths[i] and bottom <= depth * rises[i] <= top:
                    depths[i], black[i] = depth, absorbs
    for x, y, radius, bottom, top in posts:
        for i in range(len(rises)):
            along = (flat[i, 0] * x + flat[i, 1] * y) / lengths[i]
            half_chord_sq = along * along + radius * radius - x * x - y * y
            if half_chord_sq >= 0:
                depth = (along - math.sqrt(half_chord_sq)) / lengths[i]
                if 0 < depth < depths[i] and bottom <= depth * rises[i] <= top:
                    depths[i], black[i] = depth, 0.0
    return depths, black
