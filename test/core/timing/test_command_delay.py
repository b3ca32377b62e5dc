from collections import deque

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.pose_history import PoseHistory

LIMITS = DriveLimits(wheel_separation=0.38, max_speed=1.5, max_acceleration=1.5)


def weave(time):
    return STOP if time < 1 else Velocity(0.9 + 0.5 * np.sign(np.sin(time)), np.sin(2 * time))


def drive(delay, wanted=weave, seconds=8, jitter=0.0, gain=1.0, every=2, given=-1.0, base=LIMITS):
    """The estimator, when it had a result, and how far its predictions were off from then on."""
    estimator, odometry, rng = CommandDelay(LIMITS, given), PoseHistory(100), np.random.default_rng(0)
    pose, velocity, command, on_the_way = Pose(), STOP, STOP, deque()
    measured_at, predictions = None, []
    for tick in range(100 * seconds):
        now = tick / 100
        if tick % every == 0:
            odometry.add(now, pose)
        if tick % 5 == 0:
            if estimator.measured:
                measured_at = measured_at or now
                predictions.append((now + delay, estimator.predict(odometry, now)))
            estimator.sent(now, wanted(now))
            on_the_way.append((now + delay + rng.uniform(-jitter, jitter), LIMITS.within_speed(wanted(now))))
        if tick % 10 == 0:
            estimator.update(odometry, now)
        while on_the_way and on_the_way[0][0] <= now + 1e-6:
            command = on_the_way.popleft()[1]
        velocity = base.approach(velocity, command, 0.01)
        pose = pose.advance(*velocity.scaled(0.01 * gain))
    errors = [odometry.pose(time).distance_to(pose) for time, pose in predictions if time < odometry.end]
    return estimator, measured_at, errors


@pytest.mark.parametrize("delay", [0.0, 0.08, 0.2, 0.45])
def test_the_delay_is_measured_in_the_first_acceleration(delay):
    estimator, measured_at, errors = drive(delay)
    assert estimator.delay == pytest.approx(delay, abs=0.011)
    assert delay <= estimator.safe_delay < delay + 0.04
    assert measured_at < 1.5 + delay
    assert max(errors) < 0.025


def test_jitter_slow_odometry_and_weak_motors_do_not_mislead_it():
    estimator, _, errors = drive(0.15, jitter=0.04, gain=0.93, every=10)
    assert estimator.delay == pytest.approx(0.16, abs=0.025)
    assert estimator.safe_delay >= 0.15
    assert np.median(errors) < 0.04


def test_a_base_that_is_slower_than_its_file_says_counts_as_late():
    estimator, _, _ = drive(0.1, base=DriveLimits(wheel_separation=0.38, max_speed=1.5, max_acceleration=1.0))
    assert estimator.safe_delay > 0.12


@pytest.mark.parametrize("case", [{"wanted": lambda _: STOP}, {"gain": 0.0}], ids=["standing", "blocked"])
def test_it_stays_cautious_while_the_wheels_show_nothing(case):
    estimator, _, _ = drive(0.1, **case)
    assert not estimator.measured
    assert estimator.safe_delay == 0.3


def test_a_given_delay_stands():
    estimator, _, _ = drive(0.2, given=0.05, seconds=3)
    assert estimator.delay == estimator.safe_delay == 0.05
