"""One seed draws a whole mission: a building, a robot, goals, and what goes wrong on the way."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.missions import Goal, Mission
from robolab_ros.formats.robots import load_robot
from robolab_ros.soak.buildings import KINDS, draw_building
from robolab_ros.soak.changes import CHANGES
from robolab_ros.soak.faults import FAULTS
from robolab_ros.soak.floor_plan import FloorPlan, with_shapes
from robolab_ros.soak.robots import draw_robot
from robolab_ros.soak.setting import Setting, corners_of, rounded
from robolab_ros.soak.staging import building_map, robot_file

_PASSING_ROOM = 0.1  # m round the robot's circle, along the ways between goals
_STANDING_ROOM = 0.25  # m round it, at the start and the goals
_LONGEST_LEG = 12.0, 25.0  # m, and s at top speed
_COUNTS = (0.2, 0.4, 0.25, 0.15)  # how likely none, one, two and three are, of the faults and of the changes
_CANCELLED, _PAUSED, _IMPOSSIBLE = 0.1, 0.1, 0.04  # shares of the goals


def draw_mission(seed: int, *, map: str = "", robot: str = "", goals: int = 3) -> Mission:
    """On a user's map and with a user's robot, if they are given. It has up to that many goals."""
    rng = np.random.default_rng([seed, 0])
    chosen = robot or draw_robot(rng)
    with tempfile.TemporaryDirectory() as folder:
        model = load_robot(robot_file(chosen, Path(folder)))
    mission, kind = Mission(chosen, Pose(), (), map=map, seed=seed), Path(map).stem
    pallets: tuple[Any, ...] = ()
    if not map:
        kind = str(rng.choice(list(KINDS)))
        floor, pallets = draw_building(kind, 2 * model.radius, rng)
        outlines = [corners_of(ring) for ring in (floor.exterior, *floor.interiors)]
        mission = replace(mission, floor=outlines, objects=[{"corners": corners_of(p)} for p in pallets])
    plan = FloorPlan(with_shapes(building_map(mission), pallets), model.radius + _PASSING_ROOM)
    longest = min(_LONGEST_LEG[0], _LONGEST_LEG[1] * model.base.max_speed)
    stops = _draw_stops(plan, model.radius, longest, int(rng.integers(min(2, goals), goals + 1)), rng)
    setting = Setting(plan, model, stops, rng)
    mission = replace(mission, start=stops[0], goals=tuple(_draw_goal(setting, stop) for stop in stops[1:]))
    words = [kind, model.name if isinstance(chosen, str) else "drawn robot"]
    for kinds in (CHANGES, FAULTS):
        for name in rng.choice(list(kinds), rng.choice(len(_COUNTS), p=_COUNTS), replace=False).tolist():
            if (kind, name) == ("wings", "carried"):  # no sensor could tell in which wing it is put down
                continue
            if entries := kinds[name](setting):
                words.append(name)
                mission = replace(
                    mission, **{key: getattr(mission, key) + new for key, new in entries.items()}
                )
    return replace(mission, description=", ".join(words))


def _draw_stops(
    plan: FloorPlan, radius: float, longest: float, count: int, rng: np.random.Generator
) -> list[Pose]:
    """The start, then the goals, each with a way to the next."""
    roomy = plan.room >= radius + _STANDING_ROOM
    for _ in range(20 if roomy.any() else 0):  # a map may have small islands of free cells
        stops = [_draw_pose(plan.grid.centres(roomy), rng)]
        while len(stops) <= count:
            lengths = plan.distances(stops[-1])
            suitable = roomy & (longest / 3 < lengths) & (lengths < longest)
            if not suitable.any():
                break
            stops.append(_draw_pose(plan.grid.centres(suitable), rng))
        else:
            return stops
    raise InputError(
        f"the map has no two places {longest / 3:.1f} m apart between which this robot could drive"
    )


def _draw_pose(places: Floats, rng: np.random.Generator) -> Pose:
    return Pose(*rounded([*rng.choice(places), rng.uniform(-math.pi, math.pi)]))


def _draw_goal(setting: Setting, pose: Pose) -> Goal:
    rng, grid = setting.rng, setting.plan.grid
    luck, when = rng.random(), setting.between(1, 6)
    if luck < _CANCELLED:
        return Goal(pose, cancel=when)
    if luck < _CANCELLED + _PAUSED:
        return Goal(pose, pause=(when, round(when + setting.between(3, 12), 2)))
    if luck < _CANCELLED + _PAUSED + _IMPOSSIBLE and grid.occupied.any():
        return Goal(_draw_pose(grid.centres(grid.occupied), rng))
    return Goal(pose)
