"""The picture that `robolab cover` draws."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage import CoveragePlan
from robolab_ros.drawing.covered_floor import draw_floor
from robolab_ros.drawing.grid import draw_grid
from robolab_ros.formats.output import whole_file


def save_picture(
    grid: Grid, plan: CoveragePlan, fences: Fences | None, area: Floats | None, path: Path
) -> None:
    figure = Figure(figsize=(10, 8), dpi=110)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.set_title(f"{plan.length:,.0f} m cover {plan.share:.1%} of {plan.area(plan.coverable):,.1f} m²")
    draw_grid(axes, grid, np.where(grid.free, 0, np.where(grid.occupied, 100, 35)), "Greys", 0, 130)
    draw_floor(axes, plan.grid, plan.covered, plan.coverable, plan.unreachable)
    if fences:
        lines = list(fences.segments.reshape(-1, 2, 2))
        axes.add_collection(LineCollection(lines, colors="#7b2cbf", lw=2, label="fences", zorder=3))
    if area is not None:
        axes.fill(*area.T, fill=False, color="#7b2cbf", ls="--", label="area", zorder=3)
    axes.plot(*plan.path.T, color="#0b63ce", lw=1.0 if len(plan.path) < 1500 else 0.5, label="path")
    axes.plot(*plan.path[0], "o", color="#12a150", label="start")
    axes.plot(*plan.path[-1], "s", color="black", ms=5, label="end")
    shown = np.vstack([grid.centres(grid.free), plan.path])
    low, high = shown.min(axis=0), shown.max(axis=0)
    border = 0.03 * (high - low).max() + grid.resolution
    axes.set(xlim=(low[0] - border, high[0] + border), ylim=(low[1] - border, high[1] + border))
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    with whole_file(path) as scratch:
        figure.savefig(scratch, bbox_inches="tight")
