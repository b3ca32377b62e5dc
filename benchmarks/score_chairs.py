"""How often the chairs get home, in the office and in random rooms: [office|random] [FIRST LAST]"""

import math
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely
import yaml

from _common import run_quietly
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from robolab_ros.core.world import World
from robolab_ros.formats.maps import save_map
from robolab_ros.formats.worlds import load_world

CELL = 0.05  # m
PASSAGE = 1.9  # m; what a robot with a chair needs


def map_of(world: World) -> Grid:
    """The room without its chairs."""
    room = shapely.Polygon(world.walls[0])
    solids = [
        *map(shapely.Polygon, world.polygons),
        *(shapely.Point(x, y).buffer(r) for x, y, r in world.circles),
    ]
    floor = room.difference(shapely.union_all(solids))
    shape = [round(side / CELL) + 9 for side in room.bounds[:1:-1]]
    grid = Grid(np.zeros(shape, np.int8), CELL, Pose(-4.5 * CELL, -4.5 * CELL))
    centres = shapely.points(grid.centres(grid.free)).reshape(shape)
    grid.cells[:] = np.where(shapely.contains(floor, centres), FREE, UNKNOWN)
    grid.cells[shapely.distance(floor.boundary, centres) <= 0.51 * CELL] = OCCUPIED
    return grid


def random_room(seed: int, folder: Path) -> dict:
    """Four desks, one with its chair; two boxes, of which the map lacks one; three chairs anywhere."""
    rng = np.random.default_rng(seed)
    width, depth = rng.uniform(9, 11), rng.uniform(8, 9)
    sides = [
        Pose(width, depth / 2, 0),
        Pose(width / 2, depth, math.pi / 2),
        Pose(0, depth / 2, math.pi),
        Pose(width / 2, 0, -math.pi / 2),
    ]
    slots = [side @ Pose(-1.1, along) for side in sides for along in (-1.0, 1.0)]
    homes = [slots[index] for index in rng.choice(len(slots), 4, replace=False)]
    solids = [home.apply([[0.4, -0.7], [1.1, -0.7], [1.1, 0.7], [0.4, 0.7]]) for home in homes]
    walls = [[0, 0], [width, 0], [width, depth], [0, depth], [0, 0]]
    taken = [
        shapely.LineString(walls),
        *map(shapely.Polygon, solids),
        *(shapely.Point(h[:2]).buffer(0.25) for h in homes),
    ]

    def place(size: float, gap: float) -> Pose | None:
        for _ in range(1000):
            pose = Pose(*rng.uniform([0, 0, -math.pi], [width, depth, math.pi]).tolist())
            if shapely.distance(taken, shapely.Point(pose[:2])).min() > size + gap:
                taken.append(shapely.Point(pose[:2]).buffer(size))
                return pose
        return None

    boxes = [pose for pose in (place(0.35, PASSAGE), place(0.35, PASSAGE)) if pose]
    solids += [pose.apply(0.25 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])) for pose in boxes]
    chairs, start = [place(0.22, 0.9) for _ in range(3)], place(0.27, 0.2)
    document = {
        "robot": {"model": "pioneer", "pose": start},
        "walls": [walls],
        "polygons": solids,
        "chairs": [homes[0], *chairs],
    }
    plain = {key: value if key == "robot" else np.array(value).tolist() for key, value in document.items()}
    plain["robot"]["pose"] = list(start)
    (folder / "room.yaml").write_text(yaml.safe_dump(plain))
    world = load_world(folder / "room.yaml")
    save_map(map_of(World(walls=world.walls, polygons=world.polygons[:-1])), folder / "map.yaml")
    return {
        "world": folder / "room.yaml",
        "map": folder / "map.yaml",
        "settings": {"desks": np.ravel(homes).tolist()},
    }


def score(kind: str, seeds: range) -> None:
    results = []
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            inputs = random_room(seed, Path(folder)) if kind == "random" else {}
            results.append(result := run_quietly("chairs", Path(folder) / "run", seed=seed, **inputs))
        print(
            kind, seed, f"{result['sim_time']:.0f} s, {result['grips']} grips:", result["reason"], flush=True
        )
    good = [result for result in results if result["success"]]
    print(f"{kind}: {len(good)} of {len(results)}, {sum(result['contacts'] for result in results)} contacts")
    if good:
        median = statistics.median(result["sim_time"] for result in good)
        worst = max(max(result["chair_errors"]) for result in good)
        print(f"median {median:.0f} s, worst chair {worst:.3f} m off")


if __name__ == "__main__":
    first, last = map(int, sys.argv[2:4] or (0, 19))
    for kind in sys.argv[1:2] or ["office", "random"]:
        score(kind, range(first, last + 1))
