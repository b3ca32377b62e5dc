"""Learns from fixes how the wheels err for good, and corrects the odometry for it.

Unequal wheels bend every straight line, a wrong separation stretches every turn, and a wrong size every
distance. The three factors join the pose as states of its Kalman filter.
"""

from robolab_ros.core.odometry._drift_states import DriftStates
from robolab_ros.core.odometry.kalman_filter import PoseKalmanFilter
from robolab_ros.core.odometry.wheels import WheelOdometry

_WHEEL_MISMATCH = 0.005  # deviation of one wheel's size from the other's, as a share
_SEPARATION_ERROR, _SIZE_ERROR = 0.02, 0.015  # as shares


class DriftLearner:
    """Call `learn` after each step of odometry. It sets the odometry's `turn_bias` and `distance_bias`."""

    def __init__(self, odometry: WheelOdometry, correction: PoseKalmanFilter) -> None:
        self._odometry, self._correction = odometry, correction

    def learn(self) -> None:
        odometry, correction = self._odometry, self._correction
        if correction.drift is None:
            bend = _WHEEL_MISMATCH / odometry.parameters.wheel_separation
            correction.drift = DriftStates((bend, _SEPARATION_ERROR, _SIZE_ERROR))
        bend, stretch, odometry.distance_bias = correction.drift.values.tolist()
        odometry.turn_bias = bend, stretch
