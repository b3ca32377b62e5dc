"""Does deskewing make real bags better, and never worse? python benchmarks/score_timing.py [BAG...]

The measure shares no code with the estimator. Scans half a second apart are laid over each other, first by
odometry alone and then by a rigid fit. The figure is the mean distance from a return to the nearest one
of the other scan, each counted as 0.2 m at most.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import _common
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.formats.recordings import Selection, open_recording

BAGS = "ros2_turtlebot3_ring", "ros1_neato_square_dance.bag", "ros2_neato_drive_square", "ros2_neato_test-bag"
_APART, _CAP = 3, 0.2  # scans, m
_TURNING = 0.1  # rad between the two scans


def misfits(target: np.ndarray, source: np.ndarray) -> tuple[float, float]:
    """As they lie, and after point-to-point ICP."""
    tree, means = KDTree(target), []
    for gate in np.geomspace(0.5, 0.1, 15):
        distances, nearest = tree.query(source)
        means.append(np.minimum(distances, _CAP).mean())
        if (close := distances < gate).sum() > 10:
            ours, theirs = source[close] @ (1, 1j), target[nearest[close]] @ (1, 1j)
            turn = np.exp(1j * np.angle(np.vdot(ours - ours.mean(), theirs - theirs.mean())))
            moved = (source @ (1, 1j) - ours.mean()) * turn + theirs.mean()
            source = np.column_stack([moved.real, moved.imag])
    return means[0], means[-1]


def score(path: Path, deskew: str) -> list[str]:
    recording = open_recording(path, Selection(deskew=deskew))
    scans = [(pose.yaw, pose.apply(scan.beams().points)) for scan, pose in recording]
    pairs = [pair for pair in zip(scans, scans[_APART:], strict=False) if min(len(p) for _, p in pair) > 20]
    errors = 100 * np.array([misfits(before, after) for (_, before), (_, after) in pairs])
    turning = np.array([abs(wrap_angle(after - before)) > _TURNING for (before, _), (after, _) in pairs])
    figures = (*errors[turning].mean(axis=0), *errors.mean(axis=0))
    return [deskew, str(recording.sweep_timing), *(f"{figure:.2f}" for figure in figures)]


if __name__ == "__main__":
    print("| bag | deskew | sweep | turning: by odometry, cm | fitted | all: by odometry | fitted |")
    print("|---" * 7 + "|")
    for bag in [Path(name) for name in sys.argv[1:]] or [
        _common.data_folder() / "bags" / name for name in BAGS
    ]:
        for mode in ("off", "message", "auto"):
            print(f"| {' | '.join([bag.name, *score(bag, mode)])} |", flush=True)
