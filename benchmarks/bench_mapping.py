"""Mapping beside plain NumPy and SciPy, on simulated recordings."""

import sys
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import OccupancyMap

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support import mapping as sim


def numpy_scan(log_odds, beams, pose):
    """Sample every beam once a cell, and change each cell once."""
    ranges, directions = beams.ranges[beams.hit], beams.directions[beams.hit]
    beam, step = np.nonzero(np.arange(0, ranges.max(), 0.05) < ranges[:, None])
    for points, change in ((directions[beam] * 0.05 * step[:, None], -0.3), (beams.points, 1.2)):
        columns, rows = (pose.apply(points) / 0.05).astype(int).T
        log_odds[rows, columns] = np.clip(log_odds[rows, columns] + change, -12, 12)


def icp_odometry(run):
    """Point-to-point ICP against the last ten scans, with a k-d tree. It closes no loops."""
    pose, last, clouds = run[0].odometry, run[0].odometry, []
    for scan, odometry, _ in run:
        pose, last, points = pose @ last.to(odometry), odometry, scan.beams().points
        tree = cKDTree(np.vstack(clouds[-10:])) if clouds else None
        for _ in range(10 if tree else 0):
            distances, partners = tree.query(pose.apply(points), distance_upper_bound=0.25)
            ours, theirs = points[distances < 1], tree.data[partners[distances < 1]]
            (xx, xy), (yx, yy) = (ours - ours.mean(axis=0)).T @ (theirs - theirs.mean(axis=0))
            yaw = np.arctan2(xy - yx, xx + yy)
            pose = Pose(*theirs.mean(axis=0) - Pose(yaw=yaw).apply(ours.mean(axis=0)), yaw)
        clouds.append(pose.apply(points))


def drawing(count):
    pose, occupancy, log_odds = Pose(1, 1), OccupancyMap(), np.zeros((200, 200), np.float32)
    beams = sim.scan_of(sim.ROOM, pose, sim.Lidar(count, reach=10.0)).beams()
    ours = cpu_seconds(lambda: occupancy.add_scan(beams, pose), 51)
    theirs = cpu_seconds(lambda: numpy_scan(log_odds, beams, pose), 51)
    return Row("Drawing a scan", f"{count:,} beams", ours, "vectorised NumPy", theirs)


def slam(width):
    rng, route = np.random.default_rng(0), sim.ring(width, 0.6 * width)
    run = sim.drive(sim.corridors(route, rng), route, sim.NEATO, rng, step=0.15)
    sim.run_slam(run[:200])
    ours = cpu_seconds(lambda: sim.run_slam(run), 1, warm=False)
    theirs = cpu_seconds(lambda: icp_odometry(run), 1, warm=False)
    return Row("SLAM", f"{len(run):,} scans", ours, "ICP with SciPy's k-d tree, no loop closure", theirs)


def rows():
    yield from map(drawing, (360, 3600))
    yield from map(slam, (6, 70))


if __name__ == "__main__":
    print_table(rows())
