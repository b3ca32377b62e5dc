"""Small views under a report's world, of what the robot believed about its pose."""

from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.drawing.world import draw_world
from robolab_ros.referee.rules.localization import Localization
from robolab_ros.referee.rules.positioning import ESTIMATES, Positioning

_COLOURS = dict(
    zip(ESTIMATES, ("#12a150", "#0aa5b8", "#8a4fd3", "#d62839", "#e056b4", "#7a5230"), strict=True)
)
_ODOMETRY = "#f28c00"


def draw_clouds(rule: Localization, axes: Any) -> None:
    """The particles: at first, on the way, and at last. A lidar may find the place in a single scan."""
    if not rule.clouds:
        return
    first, last = rule.clouds[0], rule.to_cloud(rule.recorder.last("particles"))
    halfway = np.sqrt(_squares_taken(first.poses, first.poses) * _squares_taken(last.poses, first.poses))
    later = [cloud for cloud in rule.clouds if cloud.time > first.time] or [last]
    middle = min(later, key=lambda cloud: abs(_squares_taken(cloud.poses, first.poses) - halfway))
    for index, (time, poses, truth) in enumerate([first, middle, last]):
        view = axes.inset_axes([index * 0.42 - 0.02, -0.56, 0.4, 0.42])
        draw_world(view, rule.run.world)
        view.plot(*poses.T[:2], ".", color="#d62839", ms=2, alpha=0.6, zorder=5)
        view.plot(truth.x, truth.y, "o", color="#0b63ce", mfc="none", ms=11, zorder=6)
        view.set(aspect="equal", xticks=[], yticks=[], xlabel="", ylabel="")
        view.set_title(f"the particles at {time:.1f} s", fontsize=9)


def _squares_taken(poses: Floats, first: Floats) -> int:
    """How spread out a cloud is: the squares that hold a particle, of 30 across the first cloud."""
    side = max(np.ptp(first[:, :2], axis=0).max(), 0.01) / 30
    return len(np.unique(poses[:, :2] // side, axis=0))


def draw_estimates(rule: Positioning, axes: Any) -> None:
    """Each estimate's track, and their errors over time."""
    for index, (name, colour) in enumerate(_COLOURS.items()):
        view = axes.inset_axes([index % 3 * 0.44 - 0.04, -0.56 - index // 3 * 0.44, 0.42, 0.38])
        view.plot(*rule.run.truth.points.T, color="#0b63ce", lw=3, alpha=0.25)
        view.plot(*rule.tracks[name].points.T, color=colour, lw=0.8)
        if name == "floor_grid":
            view.plot(*rule.cells.points.T, "s", color=colour, ms=2, alpha=0.4)
        worst = np.max(rule.errors(name)[0], initial=0)
        view.set(aspect="equal", xticks=[], yticks=[])
        view.set_title(f"{name.replace('_', ' ')}: {100 * worst:.1f} cm at worst", fontsize=9, color=colour)
    for row, label in enumerate(("position error (m)", "heading error (rad)")):
        chart = axes.inset_axes([0.04 + row * 0.68, -1.55, 0.54, 0.48], yscale="log", xlabel="time (s)")
        for name, colour in {**_COLOURS, "odometry": _ODOMETRY}.items():
            chart.plot(*_peaks(rule.tracks[name].times, rule.errors(name)[row]), color=colour, lw=1.2)
        chart.set(ylabel=label, ylim=(1e-3, None))


def _peaks(times: Floats, errors: Floats, count: int = 60) -> tuple[Floats, Floats]:
    """The largest error in each of so many stretches of time."""
    starts = np.unique(np.arange(count) * len(times) // count) if len(times) else np.array([], int)
    return times[starts], np.maximum.reduceat(errors, starts)
