"""What the rules of driving scenarios share."""

from typing import Any

import numpy as np

from robolab_ros.referee.run import Run
from robolab_ros.ros import convert


def complaints(run: Run) -> str:
    """Why the planner or the driver has given up, in their own words."""
    said = (run.health.get(node, "") for node in ("planner", "driver"))
    return next(
        (text for text in said if "no path" in text.lower() or "gave up" in text),
        run.state.partition(": ")[2],
    )


def draw_field(axes: Any, message: Any) -> None:
    """The driver's potential, as shades with contours."""
    if message is not None and min(message.info.width, message.info.height) > 1:
        grid = convert.from_grid(message)
        x, y = grid.centres(np.ones(grid.cells.shape, bool)).T.reshape(2, *grid.cells.shape)
        levels = np.ma.masked_outside(grid.cells, 0, 99)
        axes.contourf(x, y, levels, 24, cmap="YlGnBu", alpha=0.55, zorder=1)
        axes.fill([], [], color="#b7e0b6", label="field (pale is low)")
