"""Mapping beside MRPT, KISS-ICP and plain NumPy, on simulated recordings."""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import _mapping_peers
from _common import Row, cpu_seconds, print_table
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import OccupancyMap

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support import mapping as sim

BASELINE = "ICP with SciPy's k-d tree, no loop closure"


def numpy_scan(log_odds, beams, pose):
    """Sample every beam once a cell, and change each cell once."""
    ranges, directions = beams.ranges[beams.hit], beams.directions[beams.hit]
    beam, step = np.nonzero(np.arange(0, ranges.max(), 0.05) < ranges[:, None])
    for points, change in ((directions[beam] * 0.05 * step[:, None], -0.3), (beams.points, 1.2)):
        columns, rows = (pose.apply(points) / 0.05).astype(int).T
        log_odds[rows, columns] = np.clip(log_odds[rows, columns] + change, -12, 12)


def icp_odometry(run):
    """Point-to-point ICP against the last ten scans, with a k-d tree. It closes no loops."""
    pose, last, clouds, poses = run[0].odometry, run[0].odometry, [], []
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
        poses.append(pose)
    return poses


def drawing(count):
    pose, occupancy, log_odds = Pose(1, 1), OccupancyMap(), np.zeros((200, 200), np.float32)
    beams = sim.scan_of(sim.ROOM, pose, sim.Lidar(count, reach=10.0)).beams()
    ours = cpu_seconds(lambda: occupancy.add_scan(beams, pose), 51)
    theirs = cpu_seconds(lambda: numpy_scan(log_odds, beams, pose), 51)
    return Row("Drawing a scan", f"{count:,} beams", ours, "vectorised NumPy", theirs)


def slam(width):
    rng, route = np.random.default_rng(0), sim.ring(width, 0.6 * width)
    run = sim.drive(sim.corridors(route, rng), route, sim.NEATO, rng, step=0.15)

    def error(poses):
        return np.mean([pose.distance_to(moment.truth) for pose, moment in zip(poses, run, strict=True)])

    sim.run_slam(run[:200])
    poses, ours = timed(sim.run_slam, run)
    peers = {**_mapping_peers.available(), BASELINE: lambda run: timed(icp_odometry, run)}
    for name, peer in peers.items():
        others, theirs = peer(run)
        quality = f"mean error {error(poses):.2f} m; {error(others):.2f} m"
        yield Row("SLAM", f"{len(run):,} scans", ours, name, theirs, quality, real_peer=name != BASELINE)


def timed(work, run):
    start = time.process_time()
    return work(run), time.process_time() - start


def rows():
    yield from map(drawing, (360, 3600))
    for width in (6, 70):
        yield from slam(width)


if __name__ == "__main__":
    print_table(rows())
