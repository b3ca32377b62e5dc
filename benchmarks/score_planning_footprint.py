"""Paths for a footprint between random poses: are they found, are they safe, and how long does a query take?

python benchmarks/score_planning_footprint.py [MAP [QUERIES]]
"""

import math
import sys
import time
from pathlib import Path

import numpy as np
import shapely

from _common import data_folder
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.planning.footprint_planner import FootprintPlanner
from robolab_ros.core.planning.planner import NoPath
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.robots import load_robot

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.planning import swept_gap

SPARE = 0.03  # m round the body at the start and the goal


def random_poses(planner, count):
    """Wherever the body fits, in the largest part of the floor that its inscribed disc can get round."""
    disc = planner.open_floor.planner(0.0).with_radius(planner.footprint.inscribed_radius)
    room = max(disc.free_space.geoms, key=lambda part: part.area)
    low, high = np.reshape(room.bounds, (2, 2))
    poses = np.random.default_rng(0).uniform([*low, -math.pi], [*high, math.pi], (40 * count, 3))
    poses = poses[shapely.contains_xy(room, *poses[:, :2].T)][: 3 * count]
    bodies = [planner.footprint.padded(SPARE).shape(Pose(*pose)) for pose in poses]
    return poses[shapely.covers(disc.floor, bodies)][:count]


def timed(planner, start, goal):
    began = time.process_time()
    try:
        path = planner.plan(start, goal)
    except NoPath:
        path = None
    return 1e3 * (time.process_time() - began), path


def main(name="depot", count="100"):
    grid = load_map(next(data_folder().rglob(f"{name}.yaml")))
    print("| robot | queries | paths | touching | median | mean | 90th percentile | longest |")
    print("|---|---|---|---|---|---|---|---|")
    for robot in ("waffle", "jackal_rectangle", "cart"):
        planner = FootprintPlanner(grid, load_robot(robot).footprint)
        queries = random_poses(planner, 2 * int(count)).reshape(-1, 2, 3)
        for query in queries[:40]:  # this builds the graphs and loads the kernels
            timed(planner, *query)
        times, paths = zip(*(timed(planner, *query) for query in queries), strict=True)
        floor, found = planner.open_floor.planner(0.0).floor, [path for path in paths if path is not None]
        touching = sum(swept_gap(planner.footprint, path, floor) <= 0 for path in found)
        figures = np.median(times), np.mean(times), np.percentile(times, 90), max(times)
        cells = [f"`{robot}`", len(queries), len(found), touching, *(f"{ms:.1f} ms" for ms in figures)]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
