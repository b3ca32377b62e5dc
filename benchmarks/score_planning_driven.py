"""`goto` through real nodes on every public map, to a random goal that can be reached.

python benchmarks/score_planning_driven.py [CONDITIONS [SEED [MAP ...]]]
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

from _common import data_folder, run_quietly
from robolab_ros.core.errors import InputError
from robolab_ros.core.planning.planner import Planner, PlannerParameters, path_length
from robolab_ros.formats.maps import load_map

RADIUS = 0.17
SHORTEST, LONGEST = 2.0, 12.0  # m


def trip(grid, random):
    """A start and a goal with 10 cm to spare, joined by a way with 3 cm; None on a map too small for one."""
    planner = Planner(grid, PlannerParameters(RADIUS + 0.03))
    places = random.choice(grid.centres(grid.free), 3000)
    places = places[planner.with_radius(RADIUS + 0.1).is_free(places)]
    for start in places[:20]:
        goals = places[np.hypot(*(places - start).T) < LONGEST][:30]
        paths = [path for path in planner.tree(start).paths(goals) if path is not None]
        if paths := [path for path in paths if SHORTEST < path_length(path) < LONGEST]:
            return [*start.tolist(), random.uniform(-math.pi, math.pi)], max(paths, key=len)[-1].tolist()
    return None


def main(conditions="field", seed="0", *names):
    outcomes = []
    for file in sorted(data_folder().rglob("*.yaml")):
        if (names and file.stem not in names) or "resolution" not in file.read_text():
            continue
        name = file.relative_to(data_folder())
        try:
            ends = trip(load_map(file), np.random.default_rng(int(seed)))
        except InputError as error:
            print(f"{name}: refused: {error}", flush=True)
            continue
        if ends is None:
            print(f"{name}: no room for a trip", flush=True)
            continue
        with tempfile.TemporaryDirectory() as folder:
            world = Path(folder) / "world.yaml"
            world.write_text(yaml.safe_dump({"robot": {"pose": ends[0]}, "map": str(file)}))
            inputs = {"goal": ends[1], "map": file, "seed": int(seed), "conditions": conditions}
            result = run_quietly("goto", Path(folder), world=world, time_limit=150, **inputs)
        outcomes.append(result["success"])
        print(f"{name}: {'ok' if result['success'] else f'FAILED {ends}'}: {result['reason']}", flush=True)
    print(f"{sum(outcomes)} of {len(outcomes)} reached their goal")


if __name__ == "__main__":
    main(*sys.argv[1:])
