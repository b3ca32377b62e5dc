"""Docking, scored by the true pose: the figures of docs/site.md.

python benchmarks/score_docking.py [--runs 100] [--first-seed 0] [--robot neato]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np

import _common  # noqa: F401 (it limits the threads)

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.sites import try_docking

DISTANCE, ANGLE = 0.02, 3.0  # m and degrees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--robot", default="neato")
    asked, runs = parser.parse_args(), []
    for seed in range(asked.first_seed, asked.first_seed + asked.runs):
        with tempfile.TemporaryDirectory() as folder:
            runs.append(run := try_docking(Path(folder), seed, asked.robot))
        print(seed, run, file=sys.stderr, flush=True)
    good = [run for run in runs if run["success"] and run["distance"] <= DISTANCE and run["angle"] <= ANGLE]
    distances, angles = (np.array([run[key] for run in runs]) for key in ("distance", "angle"))
    print("| robot | within 2 cm and 3 degrees | median error | largest error | with a retry | contacts |")
    print("|---|---|---|---|---|---|")
    errors = [f"{100 * of(distances):.1f} cm, {of(angles):.1f} degrees" for of in (np.median, np.max)]
    counts = [sum(run["retries"] > 0 for run in runs), sum(run["contacts"] for run in runs)]
    print("|", " | ".join(map(str, [asked.robot, f"{len(good)} of {len(runs)}", *errors, *counts])), "|")


if __name__ == "__main__":
    main()
