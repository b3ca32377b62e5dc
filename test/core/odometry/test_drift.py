import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.drift import DriftLearner
from robolab_ros.core.odometry.kalman_filter import CorrectionParameters, Fix, PoseKalmanFilter, Sample
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry

WHEELS = OdometryParameters(wheel_noise=0.002)
BIAS = (0.03, -0.025)  # rad for each metre, and for each rad


def learnt(carried_at=None):
    """Straight legs and spins of random sizes, with an exact fix after each."""
    odometry, correction = WheelOdometry(WHEELS), PoseKalmanFilter(CorrectionParameters(fix_patience=0))
    learner, rng = DriftLearner(odometry, correction), np.random.default_rng(0)
    truth, angles, time = Pose(), np.zeros(2), 0.0
    odometry.update(time, *angles)
    for leg in range(30):
        forward, turn = (0.02, 0.0) if leg % 2 else (0.0, rng.choice([-0.04, 0.04]))
        for _ in range(rng.integers(30, 90)):
            truth = truth.advance(forward, turn + np.dot(BIAS, (forward, turn)))
            angles += (forward + np.array([-1, 1]) * turn * WHEELS.wheel_separation / 2) / WHEELS.wheel_radius
            time += 0.1
            correction.follow(Sample(time, odometry.update(time, *angles), odometry.covariance))
        truth = truth @ Pose(1.0, 0.0, 2.0) if leg == carried_at else truth
        correction.add(Fix(time, truth, 0.005**2 * np.eye(3)))
        learner.learn()
    return odometry.turn_bias


@pytest.mark.parametrize("carried_at", [None, 9])
def test_it_finds_both_factors_even_if_the_robot_is_carried_off(carried_at):
    assert learnt(carried_at) == pytest.approx(BIAS, abs=0.004)
