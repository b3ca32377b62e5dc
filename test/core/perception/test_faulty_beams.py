import math
from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.faulty_beams import FaultyBeamFilter
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.lidar import read_lidar

LIDAR, FLAT, HALL = load_robot("neato").sensors[0], load_world("flat"), load_world("hall")
SEAMS = [45, 135, 225, 315]


def along(start, step, turn, count):
    return [start.advance(step * index, turn * index) for index in range(count)]


def filtered(beams, world, poses, seams=()):
    """Each scan as it was, and as the filter leaves it. Gazebo's seams read a quarter of a turn away."""
    rng = np.random.default_rng(0)
    for pose in poses:
        scan = read_lidar(LIDAR, world, pose, rng)
        scan.ranges[list(seams)] = scan.ranges[np.roll(seams, 1).astype(int)]
        yield scan, beams.filter(scan, pose)


@pytest.mark.parametrize(("step", "turn"), [(0.05, 0.0), (0.0, 0.2)])
def test_false_beams_are_found_and_dropped_and_forgiven_when_they_mend(step, turn):
    beams, poses = FaultyBeamFilter(), along(Pose(1.0, 0.9, 0.3), step, turn, 40)
    *_, (scan, clean) = filtered(beams, FLAT, poses, SEAMS)
    assert np.flatnonzero(beams.faulty).tolist() == SEAMS
    dropped = np.flatnonzero(np.isnan(clean.ranges))
    assert len(dropped) >= 2 and set(dropped) <= set(SEAMS)
    assert np.array_equal(np.delete(clean.ranges, dropped), np.delete(scan.ranges, dropped))
    list(filtered(beams, FLAT, along(poses[-1], 0.0, 0.2, 40)))
    assert not beams.faulty.any()


@pytest.mark.parametrize(
    "poses",
    [along(Pose(1.0, 2.0), 0.05, 0.0, 50), along(Pose(4.0, 1.0), 0.05, 0.05, 120), [Pose(3.0, 2.0)] * 20],
    ids=["head on", "circled", "standing"],
)
def test_a_thin_post_that_stays_in_one_beam_is_kept(poses):
    world = replace(HALL, circles=np.array([[4.0, 2.0, 0.009]]))
    for scan, clean in filtered(FaultyBeamFilter(), world, poses):
        assert clean is scan


def test_a_forest_of_thin_legs_is_kept():
    legs = np.column_stack([np.random.default_rng(1).uniform((1, 0.5), (9, 6), (300, 2)), np.full(300, 0.01)])
    poses = along(Pose(3.0, 2.0), 0.06, math.tau / 200, 200)
    pairs = filtered(FaultyBeamFilter(), replace(HALL, circles=legs), poses)
    assert sum(np.isnan(clean.ranges).sum() for _, clean in pairs) == 0
