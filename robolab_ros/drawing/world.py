"""A world from above."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import Circle, Polygon

from robolab_ros.core.world import World
from robolab_ros.drawing._scenery import (
    draw_beacons,
    draw_chair,
    draw_floor,
    draw_lights,
    draw_terrain,
    draw_walkers,
)
from robolab_ros.drawing.grid import draw_grid

_SOLID = "#4a4f57"


def draw_world(axes: Any, world: World, time: float = 0.0) -> None:
    if world.map is not None:
        draw_grid(
            axes,
            world.map,
            np.ma.masked_where(~world.map.occupied, world.map.cells),
            "Greys",
            0,
            130,
            zorder=3,
        )
        axes.update_datalim(world.map.centres(world.map.occupied))
    solids = [*map(Polygon, world.polygons), *(Circle((x, y), radius) for x, y, radius in world.circles)]
    faces = [world.colour_of("polygons", index) for index in range(len(world.polygons))]
    faces += [world.colour_of("circles", index) for index in range(len(world.circles))]
    axes.add_collection(PatchCollection(solids, facecolor=faces, edgecolor=_SOLID, zorder=3))
    paints = [world.colour_of("walls", index) for index in range(len(world.walls))]
    paints_shown = [paint if max(paint) - min(paint) > 0.1 else _SOLID for paint in paints]
    axes.add_collection(LineCollection(list(world.walls), colors=paints_shown, lw=2, zorder=3))
    draw_beacons(axes, world.beacons, time)
    draw_walkers(axes, world.walkers, time)
    for chair in world.chairs:
        draw_chair(axes, chair, alpha=0.35)
    draw_lights(axes, world.lights)
    axes.update_datalim([world.start[:2]])
    draw_floor(axes, world.floor)
    draw_terrain(axes, world.terrain)
