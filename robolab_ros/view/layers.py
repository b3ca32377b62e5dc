"""Messages as the page draws them: plain lists, in the message's own frame."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import OccupancyGrid, Path
from numpy.typing import ArrayLike
from PIL import Image
from sensor_msgs.msg import LaserScan, PointCloud2
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.grid import Grid
from robolab_ros.core.walker import Walker
from robolab_ros.core.world import World
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.qos import LATCHED, RELIABLE, SENSOR

_MOST_POINTS = 2000
_LARGEST_IMAGE = 4096  # pixels across
_PALETTE = b"".join(bytes([value, value, value, 255 * (value <= 100)]) for value in range(256))
_SENSED = 3.0  # s; what a sensor saw before that is not live


class Layer(NamedTuple):
    kind: Any
    qos: Any
    draw: Callable[[Any], tuple[Any, Any]]  # gives the header that places it, and its data
    lifetime: float = math.inf  # s for which a message is shown


def listed(values: ArrayLike) -> Any:
    return np.asarray(values, float).round(3).tolist()


def _image(grid: Grid) -> dict[str, Any]:
    """A cell's value from 0 to 100 is its grey, and an unknown one is clear. The page gives the colours."""
    step = -(-max(grid.cells.shape) // _LARGEST_IMAGE)
    image = Image.fromarray(grid.cells[::step, ::step].view(np.uint8))
    image.putpalette(_PALETTE, "RGBA")
    image.save(encoded := io.BytesIO(), "png", compress_level=1)
    url = "data:image/png;base64," + base64.b64encode(encoded.getvalue()).decode()
    return {
        "url": url,
        "origin": grid.origin,
        "size": listed(np.multiply(grid.cells.shape[::-1], grid.resolution)),
    }


def _grid(message: OccupancyGrid) -> tuple[Any, Any]:
    return message.header, _image(convert.from_grid(message))


def _scan(message: LaserScan) -> tuple[Any, Any]:
    points = convert.from_scan(message).beams().points
    return message.header, listed(points[:: len(points) // _MOST_POINTS + 1])


def _segments(message: PointCloud2) -> tuple[Any, Any]:
    return message.header, listed(convert.from_table(message, ("x1", "y1", "x2", "y2")).reshape(-1, 2, 2))


def _circles(message: PointCloud2) -> tuple[Any, Any]:
    return message.header, listed(convert.from_table(message, ("x", "y", "radius")))


def _particles(message: PoseArray) -> tuple[Any, Any]:
    poses = message.poses[:: len(message.poses) // _MOST_POINTS + 1]
    return message.header, listed([convert.from_point(pose.position) for pose in poses])


def _path(message: Path) -> tuple[Any, Any]:
    return message.header, [listed(convert.from_path(message))]


def _fences(message: MarkerArray) -> tuple[Any, Any]:
    fences = [{"kind": k, "name": n, "points": listed(p)} for k, n, p in fences_from_markers(message)[0]]
    return message.markers[-1].header if message.markers else None, fences


def world_layer(world: World) -> dict[str, Any]:
    """The simulator's world, as a backdrop."""
    closed = (np.vstack([corners, corners[:1]]) for corners in world.polygons)
    lines = [listed(line) for line in (*world.walls, *closed)]
    return {"lines": lines, "circles": listed(world.circles), "map": world.map and _image(world.map)}


def walkers_layer(walkers: Sequence[Walker], time: float) -> dict[str, Any]:
    """The disc that the robot must not touch, and what its sensors see in it."""
    discs = [[*walker.pose(time)[:2], walker.radius] for walker in walkers]
    return {"data": listed(np.vstack([discs, *(walker.circles(time) for walker in walkers)]))}


LAYERS = {  # by topic
    "map": Layer(OccupancyGrid, LATCHED, _grid),
    "covered": Layer(OccupancyGrid, LATCHED, _grid),
    "fences": Layer(MarkerArray, LATCHED, _fences),
    "scan": Layer(LaserScan, SENSOR, _scan, _SENSED),
    "scan_fenced": Layer(LaserScan, SENSOR, _scan, _SENSED),
    "segments": Layer(PointCloud2, SENSOR, _segments, _SENSED),
    "circles": Layer(PointCloud2, SENSOR, _circles, _SENSED),
    "particles": Layer(PoseArray, SENSOR, _particles),
    "plan": Layer(Path, RELIABLE, _path),
    "local_plan": Layer(Path, RELIABLE, _path),
}
