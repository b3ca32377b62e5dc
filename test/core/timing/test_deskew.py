import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.geometry.fencing import cut_beams
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.deskew import SweepTiming, sweep_motion
from robolab_ros.core.timing.lidar_timing import LidarTiming
from robolab_ros.core.timing.pose_history import PoseHistory
from support.sweeping import CORRIDOR, ROOM, Drive, distance_to


def test_a_history_interpolates_through_the_wrap_and_takes_poses_out_of_order():
    history = PoseHistory()
    for time, pose in [
        (1.0, Pose(0, 0, 3.0)),
        (3.0, Pose(2, 0, -2.5)),
        (2.0, Pose(1, 1, -3.0)),
        (2.0, Pose()),
    ]:
        history.add(time, pose)
    assert history.pose(1.5) == pytest.approx((0.5, 0.5, -math.pi))
    assert history.pose(2.5) == pytest.approx((1.5, 0.5, -2.75))
    assert history.pose(3.1) == pytest.approx((2.1, -0.1, -2.45))
    assert history.pose(9.0) == history.pose(4.0)


def test_a_history_forgets_what_is_old():
    history = PoseHistory(2.0)
    for step in range(5000):
        history.add(step / 100, Pose(step / 100))
    assert len(history) < 500
    assert history.pose(48.0).x == pytest.approx(48.0)


@settings(max_examples=40, deadline=None)
@given(
    forward=st.floats(-0.6, 0.6),
    turn=st.floats(-2, 2),
    duration=st.sampled_from([0.2, -0.2, 0.1]),
    offset=st.floats(-0.15, 0.15),
    span=st.sampled_from([math.tau, -math.tau, 4.0]),
    mount=st.sampled_from([Pose(), Pose(-0.1, 0.05, math.pi)]),
)
def test_deskewed_returns_lie_on_the_walls_in_rising_order(forward, turn, duration, offset, span, mount):
    drive = Drive([(1.5, forward, turn)])
    scan = drive.scan(101.0, duration, offset, noise=0.0, span=span, mount=mount)
    beams = replace(scan, motion=sweep_motion(drive.odometry, 101.0, SweepTiming(duration, offset))).beams()
    assert distance_to(ROOM, drive.true_pose(101.0).apply(beams.points)).max() < 0.004
    angles = np.unwrap(np.arctan2(beams.directions[:, 1], beams.directions[:, 0]))
    assert (np.diff(angles) > 0).all()
    assert angles[-1] - angles[0] < math.tau
    assert beams.hit.sum() > 0.88 * scan.returned.sum()
    assert beams.closed == (math.tau - (angles[-1] - angles[0]) < 2.5 * abs(scan.angle_increment))


def test_odometry_that_jumps_during_the_sweep_is_not_used():
    history = PoseHistory()
    for step in range(20):
        history.add(step / 50, Pose(5.0 if step < 10 else 0.0))
    assert sweep_motion(history, 0.1, SweepTiming(0.2, 0.1)) is None


@pytest.mark.parametrize(
    ("duration", "offset", "stated"),
    [
        pytest.param(0.2, 0.1, 0.2, id="as stated"),
        pytest.param(0.2, 0.1, 0.0, id="left zero"),
        pytest.param(0.2, 0.1, 3.0, id="far too long"),
        pytest.param(0.2, 0.1, math.nan, id="NaN"),
        pytest.param(0.2, -0.1, 0.2, id="stamped at the end"),
        pytest.param(-0.2, 0.1, 0.2, id="wrong sign"),
        pytest.param(-0.2, -0.15, 0.011, id="TurtleBot3"),
        pytest.param(0.0, 0.0, 0.0, id="instantaneous"),
        pytest.param(0.0, 0.0, 0.2, id="instantaneous, and denies it"),
    ],
)
def test_the_scans_settle_the_timing_within_a_second_of_turning(duration, offset, stated):
    drive, lidar = Drive([(1, 0, 0), (3, 0.3, 1.5), (2, 0.3, -1.5)], turn_scale=1.03), LidarTiming()
    for stamp in drive.stamps():
        lidar.freshness.arrived(stamp, stamp + 0.2)
        lidar.correct(drive.scan(stamp, duration, offset, stated), drive.odometry, stamp + 0.2)
        if stamp > 102:
            assert lidar.sweep == pytest.approx((duration, offset), abs=0.015)


def test_a_push_is_not_taken_for_a_late_stamp():
    drive, lidar = Drive([(1, 0.2, 0), (1, 0.2, 0.6), (1, 0.2, 0)]), LidarTiming()
    drive.track[3] -= np.interp(drive.track[0], [101.0, 101.8], [0.0, 0.5])
    for stamp in drive.stamps(0.1):
        lidar.freshness.arrived(stamp, stamp + 0.1)
        lidar.correct(drive.scan(stamp, 0.1, 0.05, 0.1), drive.odometry, stamp + 0.1)
    assert lidar.estimator.pairs and lidar.sweep.offset == pytest.approx(0.05, abs=0.03)


def test_a_straight_drive_leaves_the_message_believed():
    drive, lidar = Drive([(4, 0.5, 0)], CORRIDOR), LidarTiming()
    for stamp in drive.stamps():
        lidar.freshness.arrived(stamp, stamp + 0.2)
        lidar.correct(drive.scan(stamp, 0.2, 0.1, 0.2), drive.odometry, stamp + 0.2)
    assert lidar.sweep == pytest.approx((0.2, 0.1))
    assert lidar.estimator.pairs == 0


@pytest.mark.parametrize("roll", [0.0, math.pi])
def test_fences_are_cut_into_a_swept_scan_as_real_walls_would_be(roll):
    drive, timing, mount = Drive([(1.5, 0.5, 1.5)]), SweepTiming(0.2, 0.1), Pose(-0.1, 0.05, 2.0)
    real = drive.scan(101.0, *timing, noise=0.0, mount=mount, span=-math.tau if roll else math.tau)
    empty = Scan(
        np.full(360, np.inf), -math.pi, math.tau / 360, 0.05, 8.0, mount=Transform.from_pose(mount, roll=roll)
    )
    swept = replace(empty, motion=sweep_motion(drive.odometry, 101.0, timing))
    cut = cut_beams(swept, ROOM.astype(float), Transform.from_pose(drive.true_pose(101.0)))
    assert np.percentile(np.abs(cut - real.ranges), 95) < 0.015
