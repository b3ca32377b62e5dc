"""The picture of a mission of the soak: the world, what the map said of it, and where the robot went."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot
from robolab_ros.core.world import World
from robolab_ros.drawing.world import draw_world
from robolab_ros.formats.missions import Mission
from robolab_ros.formats.output import whole_file

_SURFACES = {"matt": "#c9a26b", "glass": "#9fdcf0", "black": "#202020"}
_TRACK, _PERSON, _RED = "#0b63ce", "#8a4fbf", "#d62839"
_MARKS = {"breach": _RED, "unavoidable contact": "#f28c00"}
_AROUND = 6.0  # m of a user's map that are shown round the track and the goals


def save_mission_picture(
    mission: Mission,
    world: World,
    robot: Robot,
    track: Sequence[Pose],
    marks: Mapping[str, Sequence[Pose]],
    title: str,
    path: Path,
) -> None:
    """`marks` has the robot's poses at a "breach" and at each "unavoidable contact"."""
    figure = Figure(figsize=(8, 8), dpi=90)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    draw_world(axes, world)
    _draw_changes(axes, mission, world)
    places = np.array([*track, *(goal.pose for goal in mission.goals)])[:, :2]
    axes.plot(*places[: len(track)].T, color=_TRACK, label="true track", zorder=6)
    axes.plot(*places[len(track) :].T, "*", color="#f2b705", mec="black", ms=14, label="goal", zorder=7)
    for number, goal in enumerate(mission.goals, 1):
        axes.annotate(str(number), goal.pose[:2], (7, 7), textcoords="offset points")
    axes.add_patch(Polygon(robot.footprint.outline(track[0]), fill=False, ec=_TRACK, ls="--", label="start"))
    for label, poses in marks.items():
        for pose in poses:
            axes.add_patch(
                Polygon(
                    robot.footprint.outline(pose), fill=False, ec=_MARKS[label], lw=2, label=label, zorder=8
                )
            )
    axes.autoscale_view()
    if mission.map:
        low, high = places.min(axis=0) - _AROUND, places.max(axis=0) + _AROUND
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    faults = [", ".join(f"{key} {value}" for key, value in fault.items())[5:] for fault in mission.faults]
    lines = [line for text in (title, *faults) for line in textwrap.wrap(text, 100)]
    axes.set_title("\n".join(lines).replace("$", r"\$"), fontsize=9, loc="left")
    handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    axes.legend(
        handles.values(), handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9
    )
    with whole_file(path) as scratch:
        figure.savefig(scratch, bbox_inches="tight")


def _draw_changes(axes: Any, mission: Mission, world: World) -> None:
    for index, thing in enumerate(world.objects):
        mapped = "in" if index >= len(mission.objects) else "not in"
        label = f"{thing.surface}, {thing.top:g} m high, {mapped} the map"
        colour, alpha = _SURFACES[thing.surface], 1.0 if thing.top >= world.height else 0.5
        axes.add_patch(Polygon(thing.corners, fc=colour, ec="black", alpha=alpha, label=label, zorder=4))
    for label, areas, colour in (
        ("painted in the map", mission.painted, "grey"),
        ("keep-out", mission.keepouts, _RED),
    ):
        for corners in areas:
            axes.add_patch(Polygon(corners, fill=False, ec=colour, hatch="//", label=label))
    for door in world.doors:
        axes.plot(*door.ends.T, color="#12a150", lw=3, label="door", zorder=4)
    for person in world.people[: len(mission.people)]:
        axes.plot(*person.track[:, 1:].T, ":", color=_PERSON, label="person, from the disc", zorder=5)
        axes.add_patch(Circle(person.position(0.0), person.radius, fc=_PERSON, alpha=0.4, zorder=5))
