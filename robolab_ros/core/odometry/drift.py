"""Learns from fixes how the wheels misjudge turning, which is most of what odometry gets wrong.

Unequal wheels bend every straight line, and a wrong separation stretches every turn. So the heading's
error is linear in the distance and in the angle, and a Kalman filter finds the two factors.
"""

import numpy as np

from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.core.odometry.kalman_filter import PoseKalmanFilter
from robolab_ros.core.odometry.wheels import WheelOdometry

_WHEEL_MISMATCH = 0.005  # deviation of one wheel's size from the other's, as a share
_SEPARATION_ERROR = 0.02  # as a share
_GATE = 4.0  # deviations; a larger change of heading means that the robot was moved


class DriftLearner:
    """Call `learn` after fixes. It sets the odometry's `turn_bias`."""

    def __init__(self, odometry: WheelOdometry, correction: PoseKalmanFilter) -> None:
        self._odometry, self._correction = odometry, correction
        bend = _WHEEL_MISMATCH / odometry.parameters.wheel_separation
        self._covariance = np.diag([bend, _SEPARATION_ERROR]) ** 2
        self._used = correction.used
        self._mark()

    def learn(self) -> None:
        odometry, correction = self._odometry, self._correction
        if correction.used == self._used:
            return
        self._used = correction.used
        slip, blur = odometry.covariance[2, 2] - self._slip, correction.anchor_covariance[2, 2]
        if slip < blur:  # it has not driven far enough to tell drift from the heading's own doubt
            return
        moved = np.subtract(odometry.moved, self._moved)
        missed = wrap_angle(correction.odom_in_map.yaw - self._offset)
        variance = moved @ self._covariance @ moved + slip + blur + self._blur
        if missed**2 < _GATE**2 * variance:
            gain = self._covariance @ moved / variance
            bend, stretch = (odometry.turn_bias + gain * missed).tolist()
            odometry.turn_bias = bend, stretch
            self._covariance = self._covariance - np.outer(gain, gain) * variance
        self._mark()

    def _mark(self) -> None:
        self._moved, self._slip = self._odometry.moved, self._odometry.covariance[2, 2]
        self._offset, self._blur = self._correction.odom_in_map.yaw, self._correction.anchor_covariance[2, 2]
