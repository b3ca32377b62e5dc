"""What a scenario's report shows besides the world and the tracks. What has a label is in the legend."""

from functools import singledispatch
from typing import Any

import numpy as np
import shapely
from matplotlib.patches import Circle

from robolab_ros.core.planning.outline import floor_of_grid
from robolab_ros.drawing._estimates import draw_clouds, draw_estimates
from robolab_ros.drawing._potential_field import draw_potential
from robolab_ros.drawing._scenery import WALKER, draw_chair
from robolab_ros.drawing.covered_floor import draw_floor
from robolab_ros.drawing.grid import draw_grid
from robolab_ros.referee.rules import Rule
from robolab_ros.referee.rules.bug import Bug
from robolab_ros.referee.rules.chairs import Chairs
from robolab_ros.referee.rules.corridor import FirstExit
from robolab_ros.referee.rules.coverage import Coverage
from robolab_ros.referee.rules.crowd import Crowd
from robolab_ros.referee.rules.doorways import EveryRoom
from robolab_ros.referee.rules.gauntlet import Gauntlet
from robolab_ros.referee.rules.gauntlet_potential_field import GauntletPotentialField
from robolab_ros.referee.rules.goto import Goto
from robolab_ros.referee.rules.localization import Localization
from robolab_ros.referee.rules.mapping import Mapping
from robolab_ros.referee.rules.maze import Solved
from robolab_ros.referee.rules.positioning import Positioning
from robolab_ros.referee.rules.range_localization import RangeLocalization
from robolab_ros.referee.rules.range_mapping import RangeMapping
from robolab_ros.referee.rules.wander import Wander
from robolab_ros.referee.rules.waypoints import Waypoints
from robolab_ros.ros.messages import convert


@singledispatch
def draw_overlay(rule: Rule, axes: Any) -> None:
    """Add what the rule has seen to Matplotlib axes. `@draw_overlay.register` adds a kind of rule."""


draw_overlay.register(Localization, draw_clouds)
draw_overlay.register(GauntletPotentialField, draw_potential)


@draw_overlay.register
def _straight_line(rule: Bug, axes: Any) -> None:
    ends = zip(rule.run.world.start[:2], rule.run.goal[:2], strict=True)
    axes.plot(*ends, ":", color="grey", lw=1, label="straight line", zorder=5)


@draw_overlay.register
def _chairs(rule: Chairs, axes: Any) -> None:
    axes.plot(*np.array(rule.homes)[:, :2].T, "s", mfc="none", mec="#8a5a2b", ms=26, ls="", zorder=4)
    axes.plot([], [], "s", mfc="none", mec="#8a5a2b", ms=10, label="a chair's place")
    for index, track in enumerate(rule.tracks):
        label = None if index else "chairs"
        axes.plot(*np.array(track)[:, :2].T, color="#e0219a", lw=1.5, label=label, zorder=7)
        draw_chair(axes, track[-1])


@draw_overlay.register
def _exits(rule: FirstExit, axes: Any) -> None:
    for index, gap in enumerate(shapely.get_parts(rule.exits)):
        axes.plot(*gap.xy, ":", color="#2a9d3f", lw=2.5, label=None if index else "first exit")


@draw_overlay.register
def _covered_floor(rule: Coverage, axes: Any) -> None:
    grid, coverable, unreachable = rule.floor
    draw_floor(axes, grid, rule.covered(), coverable, unreachable)


@draw_overlay.register
def _rooms(rule: EveryRoom, axes: Any) -> None:
    for room, visited in zip(rule.rooms, rule.visited(), strict=True):
        axes.fill(*room.exterior.xy, color="#2a9d3f" if visited else "#d62839", alpha=0.12, lw=0)


@draw_overlay.register
def _field_and_lines(rule: Gauntlet, axes: Any) -> None:
    message = rule.recorder.last("field")
    if message is not None and min(message.info.width, message.info.height) > 1:
        grid = convert.from_grid(message)
        x, y = grid.centres(np.ones(grid.cells.shape, bool)).T.reshape(2, *grid.cells.shape)
        axes.contourf(x, y, np.ma.masked_outside(grid.cells, 0, 99), 24, cmap="YlGnBu", alpha=0.55, zorder=1)
        axes.fill([], [], color="#b7e0b6", label="field (pale is low)")
    for index, (time, ends) in enumerate(rule.lines):
        placed = rule.run.truth.at(time).apply(ends)
        lines = axes.plot(placed[..., 0].T, placed[..., 1].T, color="#e5197d", lw=1.2, zorder=5)
        if lines and not index:
            lines[0].set_label("extracted lines")


@draw_overlay.register
def _plans(rule: Goto, axes: Any) -> None:
    for index, plan in enumerate(rule.plans):
        label = None if index else "plans"
        axes.plot(*convert.from_path(plan).T, color="#9b5de5", lw=1, label=label, zorder=5)


@draw_overlay.register
def _closest_approaches(rule: Crowd, axes: Any) -> None:
    _plans(rule, axes)
    for index, (walker, (_, time)) in enumerate(zip(rule.run.world.walkers, rule.closest, strict=True)):
        robot, person = rule.run.truth.at(time), walker.pose(time)
        label = None if index else "closest approach"
        axes.plot([robot.x, person.x], [robot.y, person.y], color=WALKER, lw=1.5, label=label, zorder=7)
        axes.add_patch(Circle(person[:2], walker.radius, fill=False, color=WALKER, zorder=7))


@draw_overlay.register
def _map(rule: Mapping, axes: Any) -> None:
    if grid := rule.grid:
        draw_grid(axes, grid, np.ma.masked_less(grid.cells, 0), "Oranges", -15, 130, zorder=4, alpha=0.7)


@draw_overlay.register
def _second_run(rule: Solved, axes: Any) -> None:
    if rule.rerun:
        axes.plot(*rule.run.truth.points[rule.rerun[0] :].T, color="#d62839", label="second run", zorder=9)
        axes.plot(*rule.shortest.T, "k:", lw=1, label="shortest route seen", zorder=10)


@draw_overlay.register
def _waypoints(rule: Waypoints, axes: Any) -> None:
    axes.plot(*rule.places.T, "o", color="#f2b705", mec="black", label="waypoints", zorder=8)


@draw_overlay.register
def _waypoints_and_estimates(rule: Positioning, axes: Any) -> None:
    _waypoints(rule, axes)
    draw_estimates(rule, axes)


@draw_overlay.register
def _kidnappings(rule: RangeLocalization, axes: Any) -> None:
    for wrong in rule.wrong_poses:
        axes.plot(wrong.x, wrong.y, "X", color="#d62839", ms=10, label="told it was here", zorder=9)
        axes.plot(*rule.run.truth.at(rule.began)[:2], "o", color="#d62839", label="when here", zorder=9)


@draw_overlay.register
def _plans_and_map(rule: RangeMapping, axes: Any) -> None:
    _plans(rule, axes)
    if grid := rule.grid:
        draw_grid(axes, grid, np.ma.masked_less(grid.cells, 0), "YlOrRd", -5, 120, zorder=4, alpha=0.6)
        floor = floor_of_grid(grid, tolerance=rule.run.options.get("fit_tolerance", 0.0))
        for index, ring in enumerate(shapely.get_rings(shapely.get_parts(floor))):
            label = None if index else "the map's polygons"
            axes.plot(*shapely.get_coordinates(ring).T, color="#12a150", lw=1, label=label, zorder=5)


@draw_overlay.register
def _goals_reached(rule: Wander, axes: Any) -> None:
    if rule.reached:
        axes.plot(*np.transpose(rule.reached), "*", color="#f2b705", label="goals reached", zorder=8)
