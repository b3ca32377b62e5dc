"""The picture of a run: the world from above, with the true track and the robot's own idea of it."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.world import World
from robolab_ros.drawing._scenery import draw_beacons, draw_chair, draw_floor, draw_lights, draw_terrain
from robolab_ros.formats.output import whole_file
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_SOLID = "#4a4f57"


def save_report(rule: Rule, verdict: Verdict, path: Path) -> None:
    run = rule.run
    figure = Figure(figsize=(8, 8), dpi=110)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    draw_world(axes, run.world, run.time)
    if run.fences:
        axes.add_collection(
            LineCollection(
                list(run.fences.segments.reshape(-1, 2, 2)), colors="#d62839", lw=2, label="fences", zorder=4
            )
        )
    _draw_tracks(axes, run)
    axes.autoscale_view()
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # what the rule adds does not widen the view
    rule.draw(axes)
    outcome = "success" if verdict.success else "failure"
    summary = f"{run.scenario}, {run.robot.name}: {outcome} after {run.time:.1f} s and {run.distance:.1f} m"
    axes.set_title(f"{summary}\n{verdict.reason[:110]}".replace("$", r"\$"), fontsize=10)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    with whole_file(path) as scratch:
        figure.savefig(scratch, bbox_inches="tight")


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
    for chair in world.chairs:
        draw_chair(axes, chair, alpha=0.35)
    draw_lights(axes, world.lights)
    axes.update_datalim([world.start[:2]])
    draw_floor(axes, world.floor)
    draw_terrain(axes, world.terrain)


def draw_grid(axes: Any, grid: Grid, values: Any, colours: Any, low: float, high: float, **style: Any) -> Any:
    """Show one value for each cell of a grid, wherever its origin puts it. Masked cells stay clear."""
    rows, columns = grid.cells.shape
    placed = Affine2D().scale(grid.resolution).rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    image = AxesImage(
        axes, cmap=colours, origin="lower", extent=(0, columns, 0, rows), interpolation="nearest"
    )
    image.set(data=values, clim=(low, high), transform=placed + axes.transData, clip_path=axes.patch, **style)
    return axes.add_image(image)


def _draw_tracks(axes: Any, run: Run) -> None:
    width = 2.0 if run.distance < 400 * run.robot.radius else 0.7
    axes.plot(*run.truth.points.T, color="#0b63ce", lw=width, label="true track", zorder=6)
    if run.estimate:
        axes.plot(*run.estimate.points.T, ".", color="#12a150", ms=1.5 * width, label="estimate", zorder=7)
    elif run.odometry:
        axes.plot(*run.odometry.points.T, "--", color="#f28c00", lw=0.7 * width, label="odometry", zorder=7)
    _draw_robot(axes, run.world.start, run.robot.radius, "--")
    _draw_robot(axes, run.pose if run.truth else run.world.start, run.robot.radius, "-")
    if run.goal:
        axes.plot(*run.goal[:2], "*", color="#f2b705", mec="black", ms=14, label="goal", zorder=8)


def _draw_robot(axes: Any, pose: Pose, radius: float, line: str) -> None:
    axes.add_patch(Circle((pose.x, pose.y), radius, fill=False, color="#0b63ce", ls=line, zorder=8))
    axes.plot(*pose.apply([[0.0, 0.0], [radius, 0.0]]).T, color="#0b63ce", lw=1, zorder=8)
