import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry

NEATO = OdometryParameters()
speeds = st.floats(-0.3, 0.3)


def follow(left, right, counter=lambda angle: angle, parameters=NEATO, seconds=4.0, step=0.05):
    """The odometry after the wheels have held these speeds (m/s)."""
    odometry = WheelOdometry(parameters)
    for time in np.arange(0, seconds + step / 2, step):
        odometry.update(time, *(counter(speed * time / parameters.wheel_radius) for speed in (left, right)))
    return odometry


@given(speeds, speeds, st.sampled_from([0.05, 0.4, 4.0]))
def test_arcs_are_exact_however_seldom_the_wheels_are_read(left, right, step):
    turn_rate, times = (right - left) / NEATO.wheel_separation, (np.arange(20_000) + 0.5) * 4 / 20_000
    end = (left + right) / 2 * 4 * np.exp(1j * turn_rate * times).mean()
    odometry = follow(left, right, lambda angle: angle + 1000, step=step)
    assert Pose(end.real, end.imag, 4 * turn_rate).to(odometry.pose) == pytest.approx((0, 0, 0), abs=1e-7)
    assert odometry.velocity == pytest.approx(((left + right) / 2, turn_rate), abs=1e-9)


@settings(max_examples=25)
@given(speeds, speeds)
@pytest.mark.parametrize(
    "counter",
    [
        lambda angle: angle - 123456.0,
        lambda angle: angle % math.tau,
        lambda angle: math.remainder(angle, math.tau),
        lambda angle: math.remainder(angle + 860, 65536 * 0.0263),  # 16 bits
    ],
)
def test_counters_that_start_anywhere_or_wrap(counter, left, right):
    assert follow(left, right).pose.to(follow(left, right, counter).pose) == pytest.approx(
        (0, 0, 0), abs=1e-7
    )


def test_a_wrap_that_is_told_is_exact_even_in_the_first_step():
    odometry = follow(0.3, 0.3, lambda angle: (angle + 99.9) % 100, OdometryParameters(encoder_wrap=100))
    assert odometry.pose == pytest.approx((1.2, 0, 0))
    assert odometry.jumps == 0


def test_most_of_a_turn_in_a_silence_is_not_a_wrap():
    odometry = WheelOdometry(NEATO)
    odometry.update(0.0, 0.5, 0.5)
    assert odometry.update(1.0, 5.5, 5.5).x == pytest.approx(5 * NEATO.wheel_radius)
    assert odometry.covariance[1, 1] > 10 * follow(0.19, 0.19, seconds=1.0).covariance[1, 1]


@pytest.mark.parametrize("silence", [0.05, 30.0])
def test_counters_that_are_reset_do_not_move_the_robot_back(silence):
    odometry = follow(0.3, 0.3)
    assert odometry.update(4.0 + silence, 0.0, 0.0) == pytest.approx((1.2, 0, 0), abs=0.016)
    assert odometry.jumps


def test_covariance_grows_with_travel_and_not_with_time():
    assert not follow(0.0, 0.0).covariance.any()
    near, far = (np.diag(follow(0.25, 0.25, seconds=seconds).covariance) for seconds in (4, 8))
    assert far / near == pytest.approx([2, 8, 2], rel=0.01)


def test_covariance_is_that_of_slipping_wheels():
    rng, ends = np.random.default_rng(0), []
    for _ in range(2000):
        pose, rolled = Pose(), np.array([0.02, 0.03])
        for left, right in rng.normal(rolled, NEATO.wheel_noise * np.sqrt(rolled), (40, 2)).tolist():
            pose = pose.advance((left + right) / 2, (right - left) / NEATO.wheel_separation)
        ends.append(pose)
    stated = follow(0.2, 0.3).covariance
    whitened = np.linalg.solve(np.linalg.cholesky(stated), np.transpose(ends))
    assert np.cov(whitened) == pytest.approx(np.eye(3), abs=0.1)
