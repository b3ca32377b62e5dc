"""The figures of docs/coverage.md, by the independent scorer.

`--others` scores turned and noisy maps instead, and `--no-trees` leaves out the spanning trees.
"""

import csv
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import ndimage

from _common import data_folder, use_judges
from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage import CoverageParameters, plan_coverage
from robolab_ros.core.planning.coverage._floor import Floor
from robolab_ros.core.planning.coverage._parameters import TREE_METHODS
from robolab_ros.core.planning.coverage._spanning_tree import DOWN, LEFT, RIGHT, UP, tree_path
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.formats.output import write_json

PARAMETERS = CoverageParameters(robot_radius=0.31)
ORDERS = [(LEFT, RIGHT, UP, DOWN), (UP, DOWN, LEFT, RIGHT), (UP, RIGHT, DOWN, LEFT), (RIGHT, DOWN, LEFT, UP)]


def judged(map_file: Path, path: Floats) -> dict:
    import cover

    with tempfile.TemporaryDirectory() as folder:
        write_json(file := Path(folder) / "path.json", {"paths": [path.tolist()]})
        return cover.score(str(map_file), str(file), *path[0], PARAMETERS.robot_radius)


def duration(path: Floats) -> float:
    legs = np.diff(path, axis=0)
    turns = np.diff(np.unwrap(np.arctan2(legs[:, 1], legs[:, 0])))
    return np.hypot(*legs.T).sum() / 0.3 + np.abs(turns).sum() / 0.52


def best_tree(floor: Floor, method: str) -> Floats:
    """The quickest over the orders in which a cell's neighbours may be tried."""
    return min((tree_path(floor, floor.wanted, method, PARAMETERS.goal, o) for o in ORDERS), key=duration)


def show(name: str, method: str, score: dict) -> None:
    figures = f"{score['covered']:.1%} | {score['length_ratio']:.2f} | {score['time_s']:,.0f} s"
    print(f"| {name} | {method} | {figures} | {'yes' if score['safe'] else 'NO'} |", flush=True)


def floor_plans(with_trees: bool) -> None:
    with (data_folder() / "coverage/starts.csv").open() as starts:
        for row in csv.DictReader(starts):
            name, start = row["map"], np.array([float(row["x"]), float(row["y"])])
            grid = load_map(file := data_folder() / f"coverage/{name}.yaml")
            show(name, "sweeps", judged(file, plan_coverage(grid, start, PARAMETERS).path))
            if with_trees:
                floor = Floor(grid, start, PARAMETERS, Fences(), Fences())
                for method in TREE_METHODS if name == "lab_ipa_furnitures" else TREE_METHODS[-1:]:
                    show(name, method, judged(file, best_tree(floor, method)))


def other_maps() -> None:
    furnished = load_map(data_folder() / "coverage/Freiburg79_scan_furnitures.yaml")
    turned = Grid(ndimage.rotate(furnished.cells, 33, order=0, cval=100), furnished.resolution)
    grids = {name: load_map(data_folder() / f"logs/{name}.yaml") for name in ("intel", "fr079")}
    for name, grid in {"Freiburg79_scan_furnitures, turned 33 degrees": turned, **grids}.items():
        room = ndimage.distance_transform_edt(grid.free)
        start = grid.centres(room == room.max())[0]
        with tempfile.TemporaryDirectory() as folder:
            save_map(grid, file := Path(folder) / "map.yaml")
            show(name, "sweeps", judged(file, plan_coverage(grid, start, PARAMETERS).path))


if __name__ == "__main__":
    use_judges()
    print(
        "| map | method | covered | length over ideal | time | keeps its radius |\n|---|---|---|---|---|---|"
    )
    other_maps() if "--others" in sys.argv else floor_plans("--no-trees" not in sys.argv)
