"""The picture of a run: the world from above, with the true track and the robot's own idea of it."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.drawing.overlays import draw_overlay
from robolab_ros.drawing.world import draw_world
from robolab_ros.formats.output import whole_file
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_MOST_OUTLINES = 150


def save_report(rule: Rule, verdict: Verdict, path: Path) -> None:
    """Draws a finished run, with its verdict, into a picture file."""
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
    own_way = getattr(type(rule), "draw", None)  # a user's rule may draw for itself
    (draw_overlay if own_way is getattr(Rule, "draw", None) else own_way)(rule, axes)  # type: ignore[misc]
    outcome = "success" if verdict.success else "failure"
    summary = f"{run.scenario}, {run.robot.name}: {outcome} after {run.time:.1f} s and {run.distance:.1f} m"
    axes.set_title(f"{summary}\n{verdict.reason[:110]}".replace("$", r"\$"), fontsize=10)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    with whole_file(path) as scratch:
        figure.savefig(scratch, bbox_inches="tight")


def _draw_tracks(axes: Any, run: Run) -> None:
    width = 2.0 if run.distance < 400 * run.robot.radius else 0.7
    axes.plot(*run.truth.points.T, color="#0b63ce", lw=width, label="true track", zorder=6)
    if run.estimate:
        axes.plot(*run.estimate.points.T, ".", color="#12a150", ms=1.5 * width, label="estimate", zorder=7)
    elif run.odometry:
        axes.plot(*run.odometry.points.T, "--", color="#f28c00", lw=0.7 * width, label="odometry", zorder=7)
    _draw_swept_body(axes, run)
    _draw_robot(axes, run.world.start, run.robot.footprint, "--")
    _draw_robot(axes, run.pose if run.truth else run.world.start, run.robot.footprint, "-")
    if run.goal:
        axes.plot(*run.goal[:2], "*", color="#f2b705", mec="black", ms=14, label="goal", zorder=8)


def _draw_swept_body(axes: Any, run: Run) -> None:
    """A body that is not round, each time that a corner has moved by about a radius."""
    body = run.robot.footprint
    if body.is_disc or not run.truth:
        return
    poses, radius = run.truth.poses, body.circumscribed_radius
    steps = np.diff(poses, axis=0, prepend=poses[:1])
    moved = np.cumsum(np.hypot(*steps[:, :2].T) + radius * np.abs(wrap_angle(steps[:, 2])))
    _, shown = np.unique(moved // max(radius, moved[-1] / _MOST_OUTLINES), return_index=True)
    outlines = [body.outline(Pose(*poses[index])) for index in shown]
    axes.add_collection(PolyCollection(outlines, fc="none", ec="#0b63ce", lw=0.6, alpha=0.4, zorder=5))


def _draw_robot(axes: Any, pose: Pose, body: Footprint, line: str) -> None:
    axes.add_patch(Polygon(body.outline(pose), fill=False, color="#0b63ce", ls=line, zorder=8))
    axes.plot(*pose.apply([[0.0, 0.0], [body.bounds[2], 0.0]]).T, color="#0b63ce", lw=1, zorder=8)
