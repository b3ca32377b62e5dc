"""Every picture: on axes of your own, or written to a file. Only this package uses Matplotlib."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.drawing.axes import (
        draw_map,
        draw_particles,
        draw_path,
        draw_poses,
        draw_scan,
        draw_segments,
    )
    from robolab_ros.drawing.planning_stages import save_stages
    from robolab_ros.drawing.report import save_report
    from robolab_ros.drawing.steps import animate, draw_step
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "animate",
    "draw_map",
    "draw_particles",
    "draw_path",
    "draw_poses",
    "draw_scan",
    "draw_segments",
    "draw_step",
    "save_report",
    "save_stages",
]
