"""Are the paths of `robolab plan` safe, complete and shortest? Scored by the independent judge."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely

from _common import data_folder, use_judges

use_judges()
sys.path.append(str(Path(__file__).parents[1] / "test"))
import maps  # noqa: E402
import paths  # noqa: E402

from support.planning import BruteForce  # noqa: E402

RADIUS, QUERIES = 0.17, 200


def score(map_file: Path, queries: Path, radius: float, out: Path) -> dict:
    options = ["--radius", str(radius), "--queries", queries, "--out", out]
    subprocess.run(
        [sys.executable, "-m", "robolab_ros", "plan", map_file, *options], check=True, capture_output=True
    )
    return paths.score(map_file, queries, out, radius)


def random_queries(map_file: Path, with_lengths: bool) -> np.ndarray:
    """Rows of x0, y0, x1, y1 and the shortest length: inf for no path, 0 for not known."""
    solid = maps.load(map_file).solid()
    # The arcs are chords, so this has a little more room than the robot, and the lengths are lower bounds.
    free = solid.envelope.difference(solid.buffer(RADIUS, quad_segs=8))
    points = np.random.default_rng(0).uniform(*np.reshape(solid.bounds, (2, 2)), (40 * QUERIES, 2))
    points = points[shapely.contains_xy(free, *points.T)][: 3 * QUERIES]
    points = points[shapely.distance(solid, shapely.points(points)) >= RADIUS][: 2 * QUERIES]
    rooms = np.argmax([shapely.contains_xy(room, *points.T) for room in shapely.get_parts(free)], axis=0)
    lengths = np.where(rooms[::2] == rooms[1::2], 0.0, np.inf)
    if with_lengths:
        oracle = BruteForce(free)
        lengths = [oracle.length(*pair) for pair in points.reshape(-1, 2, 2)]
    return np.column_stack([points.reshape(-1, 4), lengths])


def main(folder: Path) -> None:
    out, queries = folder / "paths.json", folder / "queries.csv"
    for map_file in sorted(data_folder().glob("planning/*.yaml")):
        print(map_file.stem, json.dumps(score(map_file, map_file.with_suffix(".csv"), 0.0, out)), flush=True)
    for name in ("depot", "willow*", "warehouse", "100by100_10"):
        map_file = next(data_folder().glob(f"maps/*/{name}.yaml"))
        rows = random_queries(map_file, with_lengths=name == "depot")
        np.savetxt(queries, rows, "%.17g", ",", header="x0,y0,x1,y1,shortest", comments="")
        result = {"reachable": int(np.isfinite(rows[:, 4]).sum()), **score(map_file, queries, RADIUS, out)}
        print(map_file.stem, json.dumps(result), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
