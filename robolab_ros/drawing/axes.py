"""Maps, scans, paths and particles on Matplotlib axes of your own, in metres.

Each function passes further keywords, such as `color` and `label`, to Matplotlib, and returns what it drew.
"""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.scan import Scan
from robolab_ros.drawing.grid import draw_grid


def draw_map(axes: Any, grid: Grid, **style: Any) -> Any:
    """An occupancy grid: free is white, occupied black and unknown grey. The view widens to hold it."""
    rows, columns = grid.cells.shape
    image = draw_grid(axes, grid, np.where(grid.cells < 0, 25, grid.cells), "Greys", 0, 100, **style)
    axes.update_datalim(grid.to_map([(0, 0), (columns, 0), (columns, rows), (0, rows)]))
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.autoscale_view()
    return image


def draw_scan(axes: Any, scan: Scan, pose: Pose = Pose(), **style: Any) -> Any:
    """A scan's returns, as taken by a robot at that pose."""
    axes.set_aspect("equal")
    return axes.plot(*pose.apply(scan.beams().points).T, ".", **{"markersize": 3, **style})[0]


def draw_path(axes: Any, path: ArrayLike, **style: Any) -> Any:
    """A line through points (n, 2) or poses (n, 3)."""
    axes.set_aspect("equal")
    return axes.plot(*np.asarray(path, float).T[:2], **style)[0]


def draw_segments(axes: Any, segments: ArrayLike, **style: Any) -> Any:
    """Rows of x1, y1, x2, y2, such as fitted lines, fences or a graph's edges."""
    lines = axes.add_collection(LineCollection(list(np.reshape(segments, (-1, 2, 2))), **style))
    axes.set_aspect("equal")
    axes.autoscale_view()
    return lines


def draw_poses(axes: Any, poses: ArrayLike, **style: Any) -> Any:
    """An arrow for a pose, or for each row of x, y, yaw."""
    x, y, yaw = np.reshape(poses, (-1, 3)).T
    axes.set_aspect("equal")
    return axes.quiver(x, y, np.cos(yaw), np.sin(yaw), **{"angles": "xy", "scale": 18, **style})


def draw_particles(axes: Any, particles: ArrayLike, **style: Any) -> Any:
    """A filter's particles (n, 3), as small arrows."""
    return draw_poses(axes, particles, **{"color": "#d62839", "scale": 60, "width": 0.002, **style})
