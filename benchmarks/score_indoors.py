"""The indoor missions over many worlds: `python benchmarks/score_indoors.py [PART ...]`.

The parts are openings, corridor, doorways, mazes and contest. Only contest needs ROBOLAB_DATA.
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np

from _common import data_folder, run_quietly, use_judges
from robolab_ros.core.geometry.pose import Pose

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support import indoors


def show(name: str, result: dict, *figures: str) -> bool:
    cells = [f"{key} {result.get(key)}" for key in ("success", "sim_time", "contacts", *figures)]
    print(f"{name}: {', '.join(cells)}: {result['reason']}", flush=True)
    return result["success"]


def anywhere(rng: np.random.Generator) -> Pose:
    return Pose(*rng.uniform(-20, 20, 2), rng.uniform(-math.pi, math.pi))


def openings(_: Path) -> None:
    rng = np.random.default_rng(1)
    for kind in indoors.CASES:
        right = np.mean([indoors.names_the_junction(rng, kind) for _ in range(500)])
        print(f"{kind.name.lower() if kind else 'too narrow, left out'}: {right:.1%} of 500")


def corridor(folder: Path) -> None:
    wins = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        world = indoors.save_world(folder / "world.yaml", *indoors.random_corridor(rng), anywhere(rng))
        wins += show(
            f"corridor {seed}", run_quietly("corridor", folder / "run", world=world, seed=seed), "off_centre"
        )
    print(f"corridor: {wins} of 20")


def doorways(folder: Path) -> None:
    wins = 0
    for seed in range(5):
        rng = np.random.default_rng(seed)
        lines, start, boxes = indoors.random_flat(rng)
        world = indoors.save_world(folder / "world.yaml", lines, start, anywhere(rng), boxes)
        wins += show(f"flat {seed}", run_quietly("doorways", folder / "run", world=world, seed=seed))
    print(f"doorways: {wins} of 5")


def mazes(folder: Path) -> None:
    """Six cells by six, anywhere and at any angle, without a goal. The open ones are run twice."""
    cases = [(0.55, True), (0.7, True), (1.0, True), (1.5, True), (0.6, False), (0.9, False)]
    for seed, (cell, way_out) in enumerate(cases):
        rng = np.random.default_rng(seed)
        world = indoors.save_world(
            folder / "world.yaml", *indoors.random_maze(rng, 6, cell, way_out), anywhere(rng)
        )
        result = run_quietly("maze", folder / "run", {"runs": 2}, world=world, seed=seed)
        show(f"cells of {cell} m, {'open' if way_out else 'closed'}", result)


def contest(folder: Path) -> None:
    use_judges()
    import drive

    import worlds

    for path in sorted((data_folder() / "mazes").glob("*.txt")):
        made, world = worlds.maze(path.read_text()), folder / "world.yaml"
        world.write_text(worlds.text(made))
        result = run_quietly("maze", folder / "run", {"runs": 2}, world=world, goal=tuple(made[1]))
        result["margin"] = round(drive.score(str(world), str(folder / "run/truth.tum"), 0.17)["margin_m"], 3)
        show(path.stem, result, "first_run", "goal_error", "margin")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (openings, corridor, doorways, mazes, contest)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
