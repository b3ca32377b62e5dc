"""Covered and missed floor, in a picture."""

from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap

from robolab_ros.core.arrays import Mask
from robolab_ros.core.grid import Grid
from robolab_ros.drawing.grid import draw_grid

_COLOURS = {"covered": "#cdeccf", "missed": "#e5383b", "out of reach": "#fbe3b0"}


def draw_floor(axes: Any, grid: Grid, covered: Mask, coverable: Mask, unreachable: Mask) -> None:
    kinds = np.select([covered, coverable, unreachable], [0, 1, 2], -1).astype(np.int8)
    draw_grid(
        axes, grid, np.ma.masked_less(kinds, 0), ListedColormap(list(_COLOURS.values())), 0, 2, zorder=0.5
    )
    for label, colour in _COLOURS.items():
        axes.fill([], [], color=colour, label=label)
