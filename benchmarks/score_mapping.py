"""The accuracy figures of docs/mapping.md: `python benchmarks/score_mapping.py [logs] [simulated]`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import _common
from robolab_ros.formats.maps import load_map

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support import mapping as sim

DURATIONS = {"intel": 2691, "fr079": 1061}  # s


def robolab_map(*arguments):
    """Run the command; get its CPU seconds and its peak memory in MB."""
    command = [sys.executable, "-m", "robolab_ros", "map", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit("robolab map failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def logs():
    _common.use_judges()
    import trajectory

    print("| log | wall precision | wall recall | relation error | times real time | memory |")
    for name, duration in DURATIONS.items():
        log = _common.data_folder() / "logs" / name
        with tempfile.TemporaryDirectory() as folder:
            out, track = Path(folder, "map.yaml"), Path(folder, "track.tum")
            robolab_map(f"{log}.clf.gz", "--out", out, "--poses", f"{log}.reference.tum")
            ours, theirs = (grid.centres(grid.occupied) for grid in map(load_map, (out, f"{log}.yaml")))
            shares = [np.mean(cKDTree(b).query(a)[0] <= 0.1) for a, b in ((ours, theirs), (theirs, ours))]
            seconds, memory = robolab_map(f"{log}.clf.gz", "--out", out, "--slam", "--trajectory", track)
            error = trajectory.score(track, f"{log}.relations")
        cells = f"{shares[0]:.3f} | {shares[1]:.3f} | {error['mean_m']:.3f} m, {error['mean_deg']:.2f} deg"
        print(f"| {name} | {cells} | {duration / seconds:.0f} | {memory:.0f} MB |", flush=True)


def buildings(rng):
    """Names, walls, routes and lidars."""
    big, small, square = sim.ring(100, 60), sim.ring(24, 14), sim.ring(12, 12)
    blocks = [(0, 0), (60, 0), (60, 30), (30, 30), (30, 0), (10, 0), (0, 0), (0, 30), (50, 30)]
    there_and_back = [(0, 0), (80, 0), (0, 0)]
    yield "320 m loop, 180 degrees", sim.corridors(big, rng), big, sim.SICK
    yield "320 m loop, 5 m reach", sim.corridors(big, rng), big, sim.NEATO
    yield "two blocks, 180 degrees", sim.corridors(blocks, rng), blocks, sim.SICK
    yield "80 m corridor, few doors", sim.corridors(there_and_back, rng, 2.2, 25), there_and_back, sim.SICK
    yield "76 m loop, 80% empty", sim.corridors(small, rng), small, sim.SPARSE
    yield "13 m maze", *sim.maze(16, rng), sim.NEATO
    yield "6 m maze, 80% empty", *sim.maze(8, rng), sim.SPARSE
    yield "table legs only", sim.posts(120, 12, square, rng), square, sim.NEATO


def simulated(seeds=3):
    print("| building | revisit error, by seed | largest position error | the odometry's |")
    results = {}
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        for name, walls, route, lidar in buildings(rng):
            run = sim.drive(walls, route, lidar, rng, step=0.15)
            poses = sim.run_slam(run)
            worst = max(pose.distance_to(moment.truth) for pose, moment in zip(poses, run, strict=True))
            drift = max(moment.odometry.distance_to(moment.truth) for moment in run)
            results.setdefault(name, []).append((sim.revisit_errors(run, poses).mean(), worst, drift))
    for name, rows in results.items():
        revisits, worst, drift = np.transpose(rows)
        errors = ", ".join(f"{error:.3f}" for error in revisits)
        print(f"| {name} | {errors} m | {worst.max():.2f} m | {drift.max():.0f} m |")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["logs", "simulated"]:
        {"logs": logs, "simulated": simulated}[part]()
