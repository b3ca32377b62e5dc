"""Fixes from beacons, beside a general least-squares solver that is started at the beacons' middle."""

from functools import partial

import numpy as np
from scipy.optimize import least_squares

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.triangulation import triangulate, trilaterate

BEACONS = np.array([(-2.0, -1.0), (2.0, -1.0), (0.0, 2.0)])


def bearings(pose):
    dx, dy = (BEACONS - pose[:2]).T
    return np.arctan2(dy, dx) - pose[2]


def distances(pose):
    return np.linalg.norm(BEACONS - pose[:2], axis=1)


def solve_bearings(_, seen):
    return least_squares(lambda pose: wrap_angle(bearings(pose) - seen), np.zeros(3), method="lm")


def solve_distances(_, seen):
    return least_squares(lambda place: distances(place) - seen, np.zeros(2), method="lm")


def each(locate, measurements):
    return [locate(BEACONS, measured) for measured in measurements]


def rows():
    for name, measure, ours, theirs in (
        ("triangulation (ToTal)", bearings, triangulate, solve_bearings),
        ("trilateration", distances, trilaterate, solve_distances),
    ):
        for count in (20, 200):
            poses = np.random.default_rng(0).uniform(-0.7, 0.7, (count, 3))
            measured = [measure(Pose(*pose)) for pose in poses]
            times = [cpu_seconds(partial(each, locate, measured), 3) for locate in (ours, theirs)]
            found = (
                [fix[0][:2] for fix in each(ours, measured)],
                [fit.x[:2] for fit in each(theirs, measured)],
            )
            quality = "; ".join(f"worst {np.abs(places - poses[:, :2]).max():.0e} m" for places in found)
            yield Row(
                name, f"{count} fixes", times[0], "SciPy least_squares", times[1], quality, real_peer=True
            )


if __name__ == "__main__":
    print_table(rows())
