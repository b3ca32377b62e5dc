"""A level pinhole camera. Each column is one ray, on which walls and posts stand as upright strips."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import ray_hit
from robolab_ros.core.jit import kernel
from robolab_ros.core.robot import Sensor
from robolab_ros.core.sensors import Camera
from robolab_ros.sim.scene import Scene

_SKY = (0.85, 0.87, 0.9)
_GRAINS = 1 << 16  # different patterns of noise


def read_camera(
    sensor: Sensor, scene: Scene, base: Pose, rng: np.random.Generator, pan: float = 0.0
) -> NDArray[np.uint8]:
    """An image (rows, columns, 4) of blue, green, red and alpha."""
    camera: Camera = sensor.settings
    world, eye = scene.world, base @ sensor.pose @ Pose(yaw=pan)
    lefts = ((camera.columns - 1) / 2 - np.arange(camera.columns)) / camera.focal_length
    ups = ((camera.rows - 1) / 2 - np.arange(camera.rows)) / camera.focal_length
    backdrop = np.where(ups[:, None] < 0, world.floor.colour, _SKY)
    segments, rows = scene.surfaces.at_height(sensor.height)
    walls = np.column_stack([segments - np.tile(eye[:2], 2), scene.surfaces.colours[rows]])
    posts = scene.posts - (eye.x, eye.y, 0, sensor.height, sensor.height, 0, 0, 0)
    wall_span = (-sensor.height, world.height - sensor.height)
    grain = _grain(3 * camera.rows * camera.columns, camera.noise)[rng.integers(_GRAINS) :]
    return _render(
        float(eye.yaw), lefts, ups, backdrop, walls, wall_span, posts, 255.0 * world.brightness, grain
    )


@lru_cache(4)
def _grain(count: int, noise: float) -> Ints:
    """Drawing noise anew would cost more than the picture: each image starts elsewhere in one stock."""
    stock = np.random.default_rng(0).standard_normal(count + _GRAINS, np.float32)
    return np.round(255 * noise * stock).astype(np.int16)


@kernel
def _render(
    yaw: float,
    lefts: Floats,
    ups: Floats,
    backdrop: Floats,
    walls: Floats,
    wall_span: tuple[float, float],
    posts: Floats,
    gain: float,
    grain: Ints,
) -> NDArray[np.uint8]:
    """Places and heights are relative to the camera. `lefts` and `ups` are the pixels' tangents."""
    image = np.empty((len(ups), len(lefts), 4), np.uint8)
    depths = np.empty(len(ups))
    for column in range(len(lefts)):
        angle, stretch = yaw + math.atan(lefts[column]), math.hypot(1.0, lefts[column])
        cos, sin = math.cos(angle), math.sin(angle)
        colours = backdrop.copy()
        depths[:] = math.inf
        for wall in walls:
            length = ray_hit(cos, sin, wall[0], wall[1], wall[2], wall[3])
            if length < math.inf:
                facing = abs(math.sin(math.atan2(wall[3] - wall[1], wall[2] - wall[0]) - angle))
                _strip(colours, depths, ups, length / stretch, wall_span[0], wall_span[1], wall[4:], facing)
        for post in posts:
            along, aside = cos * post[0] + sin * post[1], cos * post[1] - sin * post[0]
            if abs(aside) < post[2] and along > post[2]:
                facing = math.sqrt(1 - (aside / post[2]) ** 2)
                depth = (along - facing * post[2]) / stretch
                _strip(colours, depths, ups, depth, post[3], post[4], post[5:], facing)
        for row in range(len(ups)):
            for channel in range(3):
                level = gain * colours[row, channel] + grain[3 * (column * len(ups) + row) + channel]
                image[row, column, 2 - channel] = int(min(max(level + 0.5, 0.0), 255.0))
            image[row, column, 3] = 255
    return image


@kernel
def _strip(
    colours: Floats,
    depths: Floats,
    ups: Floats,
    depth: float,
    bottom: float,
    top: float,
    colour: Floats,
    facing: float,
) -> None:
    for row in range(len(ups)):
        if depth < depths[row] and bottom <= ups[row] * depth <= top:
            depths[row] = depth
            for channel in range(3):
                colours[row, channel] = colour[channel] * (0.65 + 0.35 * facing)  # darker at a slant
