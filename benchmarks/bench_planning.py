"""The planner beside other visibility graphs, a compiled grid A* and OMPL; cutting beams beside Shapely.

The peers need an environment of their own (one pins NumPy 1): name its Python in ROBOLAB_PEERS.
"""

import json
import math
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage

from _common import Row, cpu_seconds, data_folder, print_table
from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.fencing import cut_beams
from robolab_ros.core.grid import OCCUPIED, Grid
from robolab_ros.core.planning.patch import plan_with_patch
from robolab_ros.core.planning.planner import Planner, PlannerParameters, path_length
from robolab_ros.core.scan import Scan
from robolab_ros.formats.maps import load_map

RADIUS = 0.17
COARSE = 0.05  # m; the peers' polygons are simplified by a cell, or they would take minutes


def largest_room(planner: Planner) -> shapely.Polygon:
    return max(planner.free_space.geoms, key=lambda room: room.area)


def queries_in(room: shapely.Polygon, count: int) -> Floats:
    points = np.random.default_rng(0).uniform(*np.reshape(room.bounds, (2, 2)), (40 * count, 2))
    return points[shapely.contains_xy(room, *points.T)][: 2 * count].reshape(-1, 2, 2)


def query_seconds(planner: Planner, queries: Floats) -> float:
    return cpu_seconds(lambda: [planner.plan(*query) for query in queries], 3) / len(queries)


def ask_peer(peer: str, **task: object) -> tuple[float, float, list[Floats]]:
    """The seconds for its build and for a mean query, and its paths."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "task").write_bytes(pickle.dumps(task))
        script = Path(__file__).with_name("_planning_peers.py")
        subprocess.run([os.environ["ROBOLAB_PEERS"], script, peer, file], check=True, stdout=sys.stderr)
        build, query, paths = json.loads(file.read_text())
    return build, query, [np.reshape(path, (-1, 2)) for path in paths]


def lengths_compared(planner: Planner, queries: Floats, theirs: list[Floats]) -> str:
    pairs = [(planner.plan(*query), path) for query, path in zip(queries, theirs, strict=True) if len(path)]
    ours, peer = (sum(map(path_length, paths)) / len(pairs) for paths in zip(*pairs, strict=True))
    return f"{len(queries)} paths, mean {ours:.2f} m; {len(pairs)} paths, mean {peer:.2f} m"


def beside_visibility_graphs(grid: Grid) -> Iterator[Row]:
    whole = Planner(grid)
    room = shapely.geometry.polygon.orient(largest_room(whole).simplify(COARSE))
    same, queries = Planner(room, PlannerParameters(0.0)), queries_in(room, 50)
    boundary, *holes = (shapely.get_coordinates(ring)[:-1].tolist() for ring in shapely.get_rings(room))
    ours, theirs = shapely.get_num_coordinates([whole.free_space, room])
    size, all_corners = f"depot, {theirs:,} corners", f"depot, {ours:,} corners (the peer: {theirs:,})"
    for peer in ("extremitypathfinder", "pyvisgraph"):
        build, query, paths = ask_peer(peer, boundary=boundary, holes=holes, queries=queries.tolist())
        lengths = lengths_compared(same, queries, paths)
        seconds = cpu_seconds(lambda: Planner(grid), 21)
        yield Row("planner: build from the map", all_corners, seconds, f"{peer}, graph only", build, "", True)
        seconds = cpu_seconds(lambda: Planner(room, PlannerParameters(0.0)), 21)
        yield Row("planner: build from polygons", size, seconds, peer, build, "", True)
        yield Row("planner: query", size, query_seconds(same, queries), peer, query, lengths, True)


def clear_cells(grid: Grid) -> Mask:
    """The peers' inflation: cells whose centres keep the radius from the sides of solid cells."""
    return ndimage.distance_transform_edt(np.pad(grid.free, 1))[1:-1, 1:-1] - 0.5 > RADIUS / grid.resolution


def beside_grid_planners(name: str, grid: Grid, count: int) -> Iterator[Row]:
    """Each side's first path includes what it must prepare; a later one does not."""
    planner, clear = Planner(grid), clear_cells(grid)
    queries = queries_in(largest_room(planner).buffer(-grid.resolution), count)
    build, inflation = (
        cpu_seconds(work, 3, False) for work in (lambda: Planner(grid), lambda: clear_cells(grid))
    )
    ours, size = query_seconds(planner, queries), f"{name}, {grid.cells.size:,} cells"
    task = {"clear": clear.tobytes(), "shape": clear.shape, "queries": grid.to_grid(queries).tolist()}
    for peer, label in (
        ("pyastar2d", "pyastar2d (grid A*)"),
        ("ompl", "OMPL's RRT-Connect, checks in Python"),
    ):
        _, query, paths = ask_peer(peer, **task)
        lengths = lengths_compared(planner, queries, [grid.to_map(path) for path in paths])
        yield Row("planner: first path on a new map", size, build + ours, label, inflation + query, "", True)
        yield Row("planner: query", size, ours, label, query, lengths, True)


def patched(name: str, grid: Grid, count: int = 30) -> Row:
    """A box of 0.5 m appears halfway along each path; both sides then plan round it."""
    planner, half = Planner(grid), round(0.25 / grid.resolution)
    ours, theirs, lengths = [], [], []
    for query in queries_in(largest_room(planner), count):
        middle = shapely.LineString(planner.plan(*query)).interpolate(0.5, normalized=True)
        column, row = grid.to_grid(middle.coords[0]).astype(int)
        changed = replace(grid, cells=grid.cells.copy())
        changed.cells[max(row - half, 0) : row + half, max(column - half, 0) : column + half] = OCCUPIED
        if (path := plan_with_patch(planner, changed, *query)) is not None:
            ours.append(cpu_seconds(partial(plan_with_patch, planner, changed, *query), 5))
            theirs.append(cpu_seconds(partial(Planner, changed), 1, False))
            lengths.append([path_length(path), path_length(Planner(changed).plan(*query))])
    answers = "{} of {} need no build; mean {:.3f} m; {:.3f} m".format(len(ours), count, *np.mean(lengths, 0))
    size, seconds = f"{name}, a 0.5 m box", (float(np.median(times)) for times in (ours, theirs))
    return Row("planner: path after a change", size, next(seconds), "our own build", next(seconds), answers)


def beam_cutting(count: int) -> Row:
    """Fences up to 2 m long, strewn over the 20 m square round the lidar."""
    random = np.random.default_rng(0)
    starts = random.uniform(-10, 10, (count, 2))
    segments = np.hstack([starts, starts + random.uniform(-1.4, 1.4, (count, 2))])
    scan = Scan(np.full(1081, math.inf, np.float32), -0.75 * math.pi, math.pi / 720, 0.02, 30.0)
    ends = 30 * np.column_stack([np.cos(scan.angles), np.sin(scan.angles)])
    beams = shapely.linestrings(np.stack([0 * ends, ends], axis=1))
    tree = shapely.STRtree(shapely.linestrings(segments.reshape(-1, 2, 2)))
    ours = cpu_seconds(lambda: cut_beams(scan, segments), 99)
    theirs = cpu_seconds(lambda: tree.query(beams, "intersects"), 1, False)
    size = f"1,081 beams, {count:,} segments"
    return Row(
        "virtual walls: cut a scan", size, ours, "Shapely's STRtree, crossings only", theirs, real_peer=True
    )


def rows() -> Iterator[Row]:
    yield from map(beam_cutting, (1000, 10_000))
    depot, yard = (load_map(data_folder() / f"maps/nav2/{name}.yaml") for name in ("depot", "100by100_10"))
    yield patched("depot", depot)
    yield patched("100by100_10", yard, 10)
    if not os.environ.get("ROBOLAB_PEERS"):
        print("ROBOLAB_PEERS is not set (docs/planning.md): its peers are left out.", file=sys.stderr)
        return
    yield from beside_visibility_graphs(depot)
    yield from beside_grid_planners("depot", depot, 50)
    yield from beside_grid_planners("100by100_10", yard, 10)


if __name__ == "__main__":
    print_table(rows())
