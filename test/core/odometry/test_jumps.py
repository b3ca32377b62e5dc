import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.jumps import OdometryJumpDetector, scans_contradict


def driven(speed=0.3, period=0.2, steps=20):
    detector, pose = OdometryJumpDetector(), Pose()
    for index in range(steps):
        pose = pose.advance(min(speed, 3 * period * index) * period, 0.02)
        assert detector.step(index * period, pose) is not None
    return detector, (steps - 1) * period, pose


@pytest.mark.parametrize(("silence", "steps"), [(0.2, 20), (30.0, 20), (0.2, 5)])
def test_a_return_to_zero_is_a_jump_and_driving_on_from_there_is_not(silence, steps):
    detector, time, _ = driven(steps=steps)
    assert detector.step(time + silence, Pose()) is None and detector.jumps == 1
    assert detector.expected.x == pytest.approx(0.06, abs=1e-3)
    assert detector.step(time + silence + 0.2, Pose(0.06)) == Pose(0.06)


@pytest.mark.parametrize("jump", [Pose(1.0), Pose(0, -5e6), Pose(yaw=2.0)])
def test_a_step_that_no_robot_can_make_is_a_jump(jump):
    detector, time, pose = driven()
    assert detector.step(time + 0.2, pose @ jump) is None
    assert detector.last_jump == pytest.approx(jump, abs=1e-6)


def test_a_fast_robot_a_silence_and_bad_stamps_are_no_jumps():
    detector, time, pose = driven(speed=8.0, period=0.1, steps=40)
    pose = pose.advance(16.0, 1.0)
    assert detector.step(time + 2.0, pose) is not None
    for index, error in enumerate(np.random.default_rng(0).uniform(-0.5, 0.5, 200)):
        pose = pose.advance(0.8, 0.05)
        detector.step(time + 2.1 + 0.1 * index + error, pose)
    assert detector.jumps == 0


def test_where_stamps_tell_nothing_a_longer_stride_is_no_jump_but_a_leap_is():
    detector, pose = OdometryJumpDetector(), Pose(5.0)
    for stride in [0.05] * 12 + [1.1] * 3:
        assert detector.step(1e9, pose := pose.advance(stride, 0.1)) is not None
    assert detector.step(1e9, pose.advance(8.0, 0.0)) is None


def test_driving_through_the_origin_is_no_jump():
    detector = OdometryJumpDetector()
    assert None not in [detector.step(0.2 * index, Pose(0.3 * index)) for index in range(-5, 5)]


def test_scans_contradict_a_turn_that_did_not_happen_but_not_slip():
    assert scans_contradict(Pose(0.2, 0, 0.7), Pose()) and not scans_contradict(
        Pose(0.2, 0, 0.7), Pose(0.15, 0.02, 0.6)
    )
