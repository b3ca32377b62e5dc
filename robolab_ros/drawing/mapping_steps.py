"""The same range readings drawn by each taught step, beside the mapper's own map."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from robolab_ros.core.mapping.occupancy import OccupancyMap
from robolab_ros.core.mapping.textbook import TextbookMap
from robolab_ros.drawing.grid import draw_grid
from robolab_ros.formats.output import whole_file

_TITLES = {
    "points": "1. Raw points",
    "arcs": "2. Arcs: beam width and range error",
    "gaussian": "3. Gaussian spread in range and angle",
    "fusion": "4. Fusion, with the free wedge",
}


def save_steps(steps: Sequence[TextbookMap], ours: OccupancyMap, file: Path) -> None:
    """Red is evidence for a wall, blue against."""
    figure = Figure(figsize=(13, 7.6), dpi=90, layout="constrained")
    *panels, last = figure.subplots(2, 3, sharex=True, sharey=True).ravel()
    maps = [*((_TITLES[taught.step], taught) for taught in steps), ("The mapper's log-odds", ours)]
    corners = []
    for axes, (title, occupancy) in zip(panels, maps, strict=False):
        axes.set(title=title, aspect="equal")
        if (grid := occupancy.grid()) and (evidence := occupancy.log_odds()):
            shade = np.sign(evidence.cells) * np.log1p(np.abs(evidence.cells))
            for side in (shade > 0, shade < 0):  # each colour has a scale of its own
                shade[side] /= np.percentile(np.abs(shade[side]), 90) if side.any() else 1
            draw_grid(axes, grid, shade, "RdBu_r", -1.15, 1.15)
            corners.append(grid.to_map([(0, 0), grid.cells.shape[::-1]]))
    last.set(title="The mapper's map", aspect="equal")
    if grid := ours.grid():
        draw_grid(last, grid, np.where(grid.unknown, 25, grid.cells), "Greys", 0, 100)
    if corners:
        (left, bottom), (right, top) = np.vstack(corners).min(axis=0), np.vstack(corners).max(axis=0)
        last.set(xlim=(left, right), ylim=(bottom, top))
    with whole_file(file) as scratch:
        figure.savefig(scratch)
