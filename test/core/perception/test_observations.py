import math

import numpy as np
import pytest

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.perception.bumper import Bumper
from robolab_ros.core.perception.cloud_slice import CloudSlicer
from robolab_ros.core.perception.observations import Coverage, cone_scan
from robolab_ros.core.perception.self_filter import SelfFilter
from robolab_ros.core.scan import Scan
from support.sweeping import Drive

CART = Footprint.polygon([[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]])
AROUND = np.array([[2.0, 0], [0, 2], [-2, 0], [0, -2]])


def test_a_rear_lidar_covers_the_rear_even_upside_down():
    mount = Transform.from_pose(Pose(-0.2, 0, math.pi), roll=math.pi)
    rear = Coverage.of_scan(Scan(np.ones(100), -0.5, 0.025, range_max=5.0, mount=mount))
    assert rear.contains(AROUND).tolist() == [False, True, True, False]


def test_the_body_is_dropped_with_its_noise_and_a_wall_as_near_is_kept():
    rng, own = np.random.default_rng(0), SelfFilter()
    mast = np.column_stack([np.full(3, -0.3), [-0.005, 0.0, 0.005]])
    for scan in range(200):
        wall = np.column_stack([np.full(30, max(2 - scan / 50, 0.62)), np.linspace(-0.2, 0.2, 30)])
        points = np.vstack([mast, wall])
        points[:, 0] += rng.normal(0, 0.01, len(points))
        dropped = own.own_returns(CART, np.zeros(2), points)
        assert dropped[:3].all()
        assert dropped[3:].mean() < 0.2


def test_a_cloud_is_cut_by_height():
    def patch(x, ys, z):
        return [(x, y, z) for y in np.linspace(*ys, 400)]

    floor, table, lamp = (
        patch(1.0, (-0.8, 0.8), 0.01),
        patch(1.5, (0, 0.5), 0.45),
        patch(1.2, (-0.5, -0.1), 1.5),
    )
    x, y, z = (np.array(floor + table + lamp + patch(math.nan, (0, 1), 0)) - (0.1, 0, 0.4)).T
    optical, slicer = Transform((0.1, 0.0, 0.4), (-0.5, 0.5, -0.5, 0.5)), CloudSlicer()
    beams = slicer.scan(np.column_stack([-y, -z, x]), optical, 0.05, 0.5, 4.0).beams()
    assert beams.points[:, 0] == pytest.approx(1.5, abs=0.01)
    assert (beams.points[:, 1].min(), beams.points[:, 1].max()) == pytest.approx((0, 0.5), abs=0.03)
    assert beams.no_return.sum() > 20
    assert not (beams.no_return | beams.hit)[beams.directions[:, 0] < 0.6].any()
    assert slicer.coverage.contains(AROUND).tolist() == [True, False, False, False]


@pytest.mark.parametrize(("reading", "kind"), [(0.5, "hit"), (2.0, "no_return"), (0.01, "too_close")])
def test_a_cone_is_a_fan(reading, kind):
    beams = cone_scan(reading, 0.4, 0.02, 2.0, Transform.from_pose(Pose(0, 0.1, math.pi / 2))).beams()
    assert getattr(beams, kind).all()
    assert np.arctan2(*beams.directions[[0, -1]].T[::-1]) == pytest.approx(
        math.pi / 2 + np.array([-0.2, 0.2])
    )


@pytest.mark.parametrize(("speed", "edge"), [(0.3, 0.6), (-0.3, -0.3)])
def test_a_bumper_that_goes_all_round_marks_the_side_that_led(speed, edge):
    bumper, odometry = Bumper(0.0, math.tau), Drive([(1, speed, 0)]).odometry
    assert bumper.read(False, 100.9, CART, odometry) is None
    points = bumper.read(True, 101.0, CART, odometry).points
    assert points[len(points) // 2] == pytest.approx((edge, 0), abs=0.011)
    assert (np.abs(CART.distance(points) - 0.005) < 0.006).all()


def test_only_a_bumper_that_repeats_itself_can_go_silent():
    periodic, on_change, odometry = Bumper(), Bumper(), Drive([(1, 0, 0)]).odometry
    for step in range(10):
        periodic.read(False, 100 + step / 10, CART, odometry)
        on_change.read(step % 2 == 0, 100 + step / 10, CART, odometry)
    assert not periodic.is_silent(101.0)
    assert periodic.is_silent(103.0)
    assert not on_change.is_silent(103.0)
