"""Floor patterns, slopes, lights and beacons in the picture of a run."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PolyCollection
from matplotlib.image import AxesImage
from matplotlib.patches import Circle, Polygon

from robolab_ros.core import chair
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scenery import COLOURS, GRID_SHADES, Beacon, Floor, Light, Terrain
from robolab_ros.core.walker import Walker

WALKER = "#b5651d"

_MOST_CELLS_ACROSS = 500  # a finer grid would show as plain grey


def draw_beacons(axes: Any, beacons: Sequence[Beacon], time: float) -> None:
    for beacon in beacons:
        axes.add_patch(Circle(beacon.position(time), beacon.radius, fc=beacon.colour, ec="black", zorder=5))
        if beacon.speed:
            axes.add_patch(Polygon(beacon.route, fill=False, color=beacon.colour, ls=":", zorder=4))


def draw_walkers(axes: Any, walkers: Sequence[Walker], time: float) -> None:
    for index, walker in enumerate(walkers):
        label = None if index else "walkers"
        axes.plot(
            *np.vstack([walker.route, walker.route[:1]]).T, ":", color=WALKER, lw=1, label=label, zorder=4
        )
        axes.add_patch(Circle(walker.pose(time)[:2], walker.radius, fc=WALKER, alpha=0.3, zorder=5))
        for x, y, radius in walker.circles(time):
            axes.add_patch(Circle((x, y), radius, fc=WALKER, zorder=5))


def draw_chair(axes: Any, pose: Pose, alpha: float = 1.0) -> None:
    legs = pose.apply(chair.LEGS)
    parts = [(pose[:2], chair.SEAT), (pose[:2], chair.MIDDLE_TAG), *((leg, chair.LEG) for leg in legs[1:])]
    for place, part in [*parts, (legs[0], chair.LEG_TAG._replace(radius=2 * chair.LEG_TAG.radius))]:
        axes.add_patch(Circle(place, part.radius, fc=COLOURS[part.colour], alpha=alpha, zorder=5))


def draw_lights(axes: Any, lights: Sequence[Light]) -> None:
    if lights:
        places = np.array([(light.x, light.y) for light in lights])
        axes.plot(
            *places.T,
            ls="",
            marker=(12, 1, 0),
            color="#ffd21f",
            mec="#b8860b",
            ms=18,
            label="light",
            zorder=5,
        )


def draw_floor(axes: Any, floor: Floor) -> None:
    if floor.colour != COLOURS["white"]:
        axes.set_facecolor((*floor.colour, 0.5))
    for patch in floor.patches:
        axes.add_patch(Polygon(patch.corners, color=patch.colour, alpha=0.6, lw=0, zorder=1))
    for line in floor.lines:
        pieces = shapely.buffer(shapely.linestrings(line.segments.reshape(-1, 2, 2)), line.width / 2)
        outlines = [shapely.get_coordinates(piece) for piece in pieces]
        paled = 0.7 * np.array(line.colour) + 0.3  # so that a track shows on it
        axes.add_collection(PolyCollection(outlines, facecolor=paled, lw=0, zorder=2))
    if floor.grid:
        _draw_grey_grid(axes, floor.grid)


def draw_terrain(axes: Any, terrain: Terrain) -> None:
    if not terrain:
        return
    axes.update_datalim(
        [(h.x + side * h.width, h.y + side * h.width) for h in terrain.hills for side in (-1, 1)]
    )
    left, bottom, right, top = axes.dataLim.extents
    if right > left and top > bottom:
        xs, ys = np.linspace(left, right, 60), np.linspace(bottom, top, 60)
        heights = [[terrain.height_at(x, y) for x in xs] for y in ys]
        contours = axes.contour(xs, ys, heights, colors="#a9784a", linewidths=0.7, zorder=2)
        axes.clabel(contours, fmt="%g m", fontsize=7)
        axes.use_sticky_edges = False


def _draw_grey_grid(axes: Any, cell: float) -> None:
    left, bottom, right, top = axes.dataLim.extents / cell
    if max(right - left, top - bottom) > _MOST_CELLS_ACROSS:
        return
    columns, rows = np.arange(math.floor(left), right + 1e-6), np.arange(math.floor(bottom), top + 1e-6)
    shades = np.array(GRID_SHADES)[np.ix_(rows.astype(int) % 3, columns.astype(int) % 3)]
    extent = tuple(cell * np.array([columns[0], columns[-1] + 1, rows[0], rows[-1] + 1]))
    image = AxesImage(axes, cmap="gray", origin="lower", extent=extent, interpolation="nearest")
    image.set(data=shades, clim=(0, 1), alpha=0.3, clip_path=axes.patch)
    axes.add_image(image)
