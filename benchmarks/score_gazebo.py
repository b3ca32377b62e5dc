"""Scenarios in Gazebo, as the tables of docs/gazebo.md.

python benchmarks/score_gazebo.py [--conditions field] [--seed N] [--out DIR] [RUN ...]
python benchmarks/score_gazebo.py barn [--conditions field] [--sim builtin]
"""

import argparse
import csv
import tempfile
from pathlib import Path

import numpy as np
import yaml

from _common import data_folder, run_quietly

RUNS = {
    "gauntlet": ("gauntlet", {}),
    "goto": ("goto", {}),
    "goto_map": ("goto", {"map": "flat"}),
    "goto_jackal": ("goto", {"world": "hall", "robot": "jackal_rectangle", "goal": (8.5, 4.5)}),
    "localization": ("localization", {}),
    "mapping": ("mapping", {}),
    "maze": ("maze", {}),
    "wall_follow": ("wall_follow", {}),
    "wall_follow_khepera": ("wall_follow", {"robot": "khepera3"}),
    "crowd": ("crowd", {}),
    "coverage": ("coverage", {}),
    "fenced": ("fenced", {}),
}
BARN_START, BARN_GOAL, BARN_POST = [-2.25, 3.0, 1.571], (-2.25, 13.0), 0.075


def scenarios(names, folder, picture, **inputs):
    print("| run | robot | verdict | simulated | driven | contacts |\n|---|---|---|---|---|---|")
    for name in names:
        scenario, own = RUNS[name]
        run = run_quietly(scenario, folder / name, {"referee.picture": picture}, **own, **inputs)
        verdict = f"{'success' if run['success'] else '**failure**'}: {run['reason']}"
        figures = f"{run['sim_time']:.0f} s | {run['distance']:.1f} m | {run['contacts']}"
        print(f"| `{name}` | {run['robot']} | {verdict} | {figures} |", flush=True)


def barn(folder, picture, **inputs):
    """Every tenth world, by the benchmark's rules: within 1 m of the goal in 100 s, without a contact."""
    centres, outcomes = np.load(data_folder() / "barn.npz"), []
    rows = list(csv.DictReader((data_folder() / "barn.csv").read_text().splitlines()))[::5]
    for row in rows[::3] + rows[1::3] + rows[2::3]:  # each ten span the range from easy to hard
        out, circles = (
            folder / row["world"],
            [[*c, BARN_POST] for c in centres[row["world"]].round(3).tolist()],
        )
        out.mkdir(parents=True, exist_ok=True)
        world = {"robot": {"model": "jackal_rectangle", "pose": BARN_START}, "circles": circles}
        (out / "world.yaml").write_text(yaml.safe_dump(world))
        trip = {"world": out / "world.yaml", "goal": BARN_GOAL, "time_limit": 100}
        run = run_quietly("goto", out, {"referee.picture": picture}, **trip, **inputs)
        track = np.loadtxt(out / "truth.tum")
        near = np.hypot(*(track[:, 1:3] - BARN_GOAL).T) <= 1
        reached, time = near.any() and not run["contacts"], track[near.argmax(), 0]
        optimal = float(row["reference_length_m"]) / 2
        outcomes.append(
            (reached, run["contacts"], reached * optimal / np.clip(time, 2 * optimal, 8 * optimal))
        )
        print(f"{row['world']}: {time:.1f} s, score {outcomes[-1][2]:.3f}; {run['reason']}", flush=True)
    arrivals, contacts, total = np.sum(outcomes, axis=0)
    count = len(outcomes)
    print(f"{arrivals:.0f} of {count} reached, {contacts:.0f} contacts, score {total / count:.3f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("runs", nargs="*", metavar="RUN", help=f"barn, or any of {', '.join(RUNS)}")
    parser.add_argument("--conditions", default="ideal")
    parser.add_argument("--sim", default="gazebo")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="keep the results and their pictures here")
    given = parser.parse_args()
    if given.runs != ["barn"] and (unknown := set(given.runs) - RUNS.keys()):
        parser.error(f"there is no run {', '.join(unknown)}")
    inputs = {"sim": given.sim, "conditions": given.conditions, "seed": given.seed}
    with tempfile.TemporaryDirectory() as scratch:
        folder, picture = given.out or Path(scratch), bool(given.out)
        if given.runs == ["barn"]:
            barn(folder, picture, **inputs)
        else:
            scenarios(given.runs or RUNS, folder, picture, **inputs)


if __name__ == "__main__":
    main()
