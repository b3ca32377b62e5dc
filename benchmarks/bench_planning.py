"""The planner beside extremitypathfinder, pyvisgraph and a grid search; cutting beams beside Shapely.

The peers need an environment of their own (the first pins NumPy 1): name its Python in ROBOLAB_PEERS.
"""

import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from _common import Row, cpu_seconds, data_folder, print_table
from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fencing import cut_beams
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.planner import Planner, PlannerParameters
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


def beside_peers(grid: Grid, python: str) -> Iterator[Row]:
    planner, build = Planner(grid), cpu_seconds(lambda: Planner(grid))
    room = shapely.geometry.polygon.orient(largest_room(planner).simplify(COARSE))
    queries = queries_in(room.intersection(largest_room(planner)), 50)
    boundary, *holes = (shapely.get_coordinates(ring)[:-1].tolist() for ring in shapely.get_rings(room))
    task = json.dumps({"boundary": boundary, "holes": holes, "queries": queries.tolist()})
    same_build = cpu_seconds(lambda: Planner(room, PlannerParameters(0.0)))
    ours, theirs = shapely.get_num_coordinates([planner.free_space, room])
    size = f"depot, {ours:,} corners (the peer: {theirs:,})"
    for peer in ("extremitypathfinder", "pyvisgraph"):
        script = Path(__file__).with_name("_planning_peers.py")
        output = subprocess.run(
            [python, script, peer], input=task, text=True, stdout=subprocess.PIPE, check=True
        )
        peer_build, peer_query = json.loads(output.stdout)
        yield Row("planner: trace, grow and build", size, build, f"{peer}, graph only", peer_build)
        yield Row("planner: build", f"depot, the peer's {theirs:,} corners", same_build, peer, peer_build)
        yield Row("planner: query", size, query_seconds(planner, queries), peer, peer_query)


def grid_graph(grid: Grid) -> coo_matrix:
    """The baseline: each cell that is clear by the radius, joined to its eight neighbours."""
    clear = np.pad(ndimage.distance_transform_edt(grid.free, grid.resolution) > RADIUS, 1)
    width, cells = clear.shape[1], np.flatnonzero(clear).astype(np.int32)
    steps = {1: 1.0, width - 1: math.sqrt(2), width: 1.0, width + 1: math.sqrt(2)}
    joined = {step: cells[clear.ravel()[cells + step]] for step in steps}
    costs = np.concatenate([np.full(len(joined[step]), cost) for step, cost in steps.items()])
    ends = (
        np.concatenate(list(joined.values())),
        np.concatenate([each + step for step, each in joined.items()]),
    )
    return coo_matrix((costs, ends), (clear.size, clear.size)).tocsr()


def beside_grid_search(name: str, grid: Grid) -> Iterator[Row]:
    planner, graph = Planner(grid), grid_graph(grid)
    size, queries = f"{name}, {len(planner.vertices):,} vertices", queries_in(largest_room(planner), 50)
    column, row = grid.to_grid(queries[0, 0]).astype(int) + 1
    source = row * (grid.cells.shape[1] + 2) + column
    builds = [cpu_seconds(work, 1, False) for work in (lambda: Planner(grid), lambda: grid_graph(grid))]
    yield Row(
        "planner: trace, grow and build",
        size,
        builds[0],
        "inflating the grid and linking its cells",
        builds[1],
    )
    search = cpu_seconds(lambda: dijkstra(graph, directed=False, indices=source), 1, False)
    yield Row(
        "planner: query", size, query_seconds(planner, queries), "SciPy's Dijkstra over all cells", search
    )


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
    return Row("virtual walls: cut a scan", size, ours, "Shapely's STRtree, crossings only", theirs)


def rows() -> Iterator[Row]:
    yield from map(beam_cutting, (1000, 10_000))
    maps = {
        name: load_map(next(data_folder().glob(f"maps/*/{name}.yaml"))) for name in ("depot", "100by100_10")
    }
    if python := os.environ.get("ROBOLAB_PEERS"):
        yield from beside_peers(maps["depot"], python)
    else:
        print("ROBOLAB_PEERS is not set: the planner stands beside a grid search only.", file=sys.stderr)
    for name, grid in maps.items():
        yield from beside_grid_search(name, grid)


if __name__ == "__main__":
    print_table(rows())
