"""One step of the particle filter, of RANSAC or of Dijkstra's algorithm on Matplotlib axes, and a film."""

from collections.abc import Iterable
from functools import singledispatch
from typing import Any

from matplotlib.animation import FuncAnimation

from robolab_ros.core.localization.textbook import FilterStep
from robolab_ros.core.perception.textbook_ransac import RansacStep
from robolab_ros.core.planning.textbook.planner import SearchStep
from robolab_ros.drawing.axes import draw_particles, draw_path, draw_segments

_RED, _GREEN, _BLUE, _ORANGE = "#d62839", "#12a150", "#0b63ce", "#f28c00"


@singledispatch
def draw_step(step: object, axes: Any) -> None:
    """Draw a `FilterStep`, a `RansacStep` or a `SearchStep`, and say in the title what it is."""
    raise TypeError(f"a {type(step).__name__} cannot be drawn as a step")


@draw_step.register
def _filter(step: FilterStep, axes: Any) -> None:
    draw_particles(axes, step.particles, alpha=0.08 + 0.92 * step.weights / step.weights.max())
    axes.set_title(f"particles {step.stage}")


@draw_step.register
def _ransac(step: RansacStep, axes: Any) -> None:
    axes.plot(*step.points.T, ".", color="grey", markersize=3)
    axes.plot(*step.points[step.inliers].T, ".", color=_ORANGE)
    draw_segments(axes, step.segments, color=_BLUE, linewidth=2.5)
    draw_path(axes, step.best, color=_GREEN, marker="o")
    draw_path(axes, step.pair, color=_RED, marker="o")
    axes.set_title(f"line {len(step.segments) + 1}, trial {step.trial + 1}: {step.inliers.sum()} inliers")


@draw_step.register
def _search(step: SearchStep, axes: Any) -> None:
    draw_segments(axes, step.tree, color=_GREEN, linewidth=0.8)
    axes.plot(*step.queued.T, ".", color=_ORANGE)
    draw_path(axes, step.path, color=_BLUE, linewidth=2)
    axes.set_title(f"nearest unfinished node: {step.distance:.2f} m from the start")


def animate(axes: Any, steps: Iterable[object], seconds_each: float = 0.2) -> FuncAnimation:
    """A film of the steps, over what the axes show already. Use its `save`, or `to_jshtml` in a notebook."""
    background = set(axes.get_children())

    def show(step: object) -> list[Any]:
        for artist in set(axes.get_children()) - background:
            artist.remove()
        draw_step(step, axes)
        return []

    frames = list(steps)
    show(frames[0])
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())  # the view stays as it is now
    return FuncAnimation(axes.figure, show, frames, interval=1000 * seconds_each)
