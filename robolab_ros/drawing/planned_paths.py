"""The picture that `robolab plan` draws."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import UNKNOWN, Grid
from robolab_ros.core.planning.borders import border_segments
from robolab_ros.core.planning.planner import Planner
from robolab_ros.drawing.grid import draw_grid
from robolab_ros.formats.output import whole_file

_MOST_EDGES = 20_000  # more would only tint the floor


def save_picture(
    grid: Grid,
    planner: Planner,
    pairs: Floats,
    paths: list[Floats],
    path: Path,
    footprint: Footprint | None = None,
) -> None:
    """Paths are corners (n, 2), or poses (n, 3) at which the footprint is drawn."""
    figure = Figure(figsize=(9, 8), dpi=110)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    draw_grid(axes, grid, np.where(grid.cells == UNKNOWN, 35, grid.cells), "Greys", 0, 130)
    edges = planner.edges
    layers = [
        ("visibility graph", edges if len(edges) <= _MOST_EDGES else edges[:0], "#b9d3ee", 0.4),
        ("inflated obstacles", border_segments(planner.free_space)[0], "#f28c00", 0.8),
        ("fences", planner.fences.segments, "#d62839", 2.0),
    ]
    for label, segments, colour, width in layers:
        if len(segments):
            axes.add_collection(
                LineCollection(list(segments.reshape(-1, 2, 2)), colors=colour, lw=width, label=label)
            )
    axes.add_collection(
        LineCollection(
            [each[:, :2] for each in paths], colors="#0b63ce", lw=2 if len(paths) < 20 else 0.7, label="path"
        )
    )
    poses = [Pose(*pose) for each in paths if each.shape[1] == 3 for pose in each.tolist()]
    if footprint and poses:
        bodies = [footprint.outline(pose) for pose in poses]
        axes.add_collection(PolyCollection(bodies, facecolors="#0b63ce10", edgecolors="#0b63ce", lw=0.4))
    size = 8 if len(pairs) < 20 else 3
    axes.plot(*pairs[:, 0].T, "o", color="#12a150", ms=size, label="start")
    axes.plot(*pairs[:, 1].T, "*", color="#f2b705", mec="black", mew=0.5, ms=1.7 * size, label="goal")
    axes.update_datalim(np.reshape(planner.floor.bounds, (2, 2)) if planner.floor.area else pairs[0])
    axes.autoscale_view()
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    with whole_file(path) as scratch:
        figure.savefig(scratch, bbox_inches="tight")
