"""The picture of a run: the world from above, with the true track and the robot's own idea of it."""

from pathlib import Path
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.drawing.overlays import draw_overlay
from robolab_ros.drawing.world import draw_world
from robolab_ros.formats.output import whole_file
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run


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
    _draw_robot(axes, run.world.start, run.robot.radius, "--")
    _draw_robot(axes, run.pose if run.truth else run.world.start, run.robot.radius, "-")
    if run.goal:
        axes.plot(*run.goal[:2], "*", color="#f2b705", mec="black", ms=14, label="goal", zorder=8)


def _draw_robot(axes: Any, pose: Pose, radius: float, line: str) -> None:
    axes.add_patch(Circle((pose.x, pose.y), radius, fill=False, color="#0b63ce", ls=line, zorder=8))
    axes.plot(*pose.apply([[0.0, 0.0], [radius, 0.0]]).T, color="#0b63ce", lw=1, zorder=8)
