import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kalman_filter import CorrectionParameters, Fix, PoseKalmanFilter, Sample
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry

WHEELS = OdometryParameters()


class Trip:
    """A robot with slipping wheels on a wide circle, in steps of 0.1 s."""

    def __init__(self, seed=0, start=Pose(), **parameters):
        self.rng, self.truth, self.time = np.random.default_rng(seed), start, 0.0
        self.odometry, self.correction = (
            WheelOdometry(WHEELS),
            PoseKalmanFilter(CorrectionParameters(**parameters)),
        )
        self.angles = np.zeros(2)
        self.drive(1, 0.0)

    def drive(self, steps, pace=1.0):
        rolled = pace * np.array([0.025, 0.028])
        for _ in range(steps):
            left, right = self.rng.normal(rolled, WHEELS.wheel_noise * np.sqrt(rolled))
            self.truth = self.truth.advance((left + right) / 2, (right - left) / WHEELS.wheel_separation)
            self.time, self.angles = self.time + 0.1, self.angles + rolled / WHEELS.wheel_radius
            self.odometry.update(self.time, *self.angles)
            self.sample = Sample(self.time, self.odometry.pose, self.odometry.covariance)
            self.correction.follow(self.sample)

    def fix(self, kind):
        x, y, yaw = self.rng.normal(self.truth, 0.02)
        if kind == "position":
            return Fix.position(self.time, (x, y), 0.02**2 * np.eye(2))
        whole = Fix(self.time, Pose(x, y, yaw), 0.02**2 * np.eye(3))
        return whole if kind == "both" else Fix.heading(self.time, yaw, 0.02**2)

    def drive_with(self, kind, fixes):
        for _ in range(fixes):
            self.drive(10)
            self.correction.add(self.fix(kind))

    @property
    def error(self):
        error = np.subtract(self.correction.estimate(self.sample)[0], self.truth)
        return np.array([*error[:2], wrap_angle(error[2])])


@pytest.mark.parametrize("kind", ["both", "position", "heading"])
def test_errors_stay_small_and_are_as_large_as_stated(kind):
    scores, errors, plain = [], [], []
    for seed in range(12):
        trip = Trip(seed)
        trip.drive_with(kind, 60)
        trip.drive(9)
        scores.append(trip.error @ np.linalg.solve(trip.correction.estimate(trip.sample)[1], trip.error))
        errors.append(math.hypot(*trip.error[:2]))
        plain.append(trip.truth.distance_to(trip.odometry.pose))
    assert 1.5 < np.mean(scores) < 5  # chi-squared with three degrees of freedom
    assert np.mean(errors) < np.mean(plain) / 5


@pytest.mark.parametrize(("kind", "taken"), [("both", [0, 1, 2]), ("position", [0, 1]), ("heading", [2])])
def test_replace_takes_what_the_fix_tells_and_keeps_the_rest(kind, taken):
    trip = Trip(fix_mode="replace")
    trip.drive(50)
    fix, expected = trip.fix(kind), np.array(trip.odometry.pose)
    expected[taken] = np.array(fix.pose)[taken]
    trip.correction.add(fix)
    assert trip.correction.estimate(trip.sample)[0] == pytest.approx(expected)


def test_a_fix_counts_at_its_own_stamp_whenever_it_comes():
    corrections = []
    for steps_before in (29, 30, 45):
        trip = Trip()
        trip.drive(steps_before)
        trip.correction.add(Fix(3.05, Pose(0.75, 0.15, 0.35), 1e-4 * np.eye(3)))
        trip.drive(50 - steps_before)
        corrections.append(trip.correction.odom_in_map)
    assert corrections[0] == corrections[1] == corrections[2] != Pose()


def test_a_fix_older_than_the_last_one_still_helps():
    trip = Trip()
    trip.drive(100)
    late = trip.fix("position")
    trip.drive(5)
    trip.correction.add(trip.fix("heading"))
    before = trip.correction.estimate(trip.sample)[1]
    trip.correction.add(late)
    assert np.trace(trip.correction.estimate(trip.sample)[1]) < np.trace(before) / 2
    assert np.abs(trip.error).max() < 0.05


def test_one_wild_fix_is_left_out_but_a_robot_that_was_moved_is_found_again():
    trip = Trip()
    trip.drive_with("position", 10)
    before = trip.correction.odom_in_map
    trip.correction.add(Fix.position(trip.time, (9.0, 9.0), 1e-4 * np.eye(2)))
    assert (trip.correction.odom_in_map, trip.correction.left_out) == (before, 1)
    trip.truth = Pose(-4.0, 7.0, trip.truth.yaw + 2.5)
    trip.drive_with("position", 30)
    assert np.abs(trip.error).max() < 0.06


@pytest.mark.parametrize("yaw", [0.0, 1.5, 3.1])
def test_positions_alone_find_an_unknown_start_far_away(yaw):
    trip = Trip(start=Pose(5e5, 5e6, yaw))
    trip.drive_with("position", 30)
    assert np.abs(trip.error).max() < 0.06


def test_a_receiver_off_the_centre():
    trip = Trip(start=Pose(1.0, 1.0, 0.0))
    trip.correction.add(Fix.position(trip.time, (1.3, 0.9), 1e-4 * np.eye(2), (0.3, -0.1)))
    assert trip.error == pytest.approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("fix", "cause"),
    [
        (Fix.heading(0.1, math.nan, 1.0), "finite"),
        (Fix.heading(0.1, 0.0, math.nan), "finite"),
        (Fix.heading(500.0, 0.0, 1.0), "of 500.00 s"),
        (Fix.position(0.1, (0, 0), [[1, 2], [2, 1]]), "positive"),
    ],
)
def test_bad_fixes(fix, cause):
    with pytest.raises(InputError, match=cause):
        Trip().correction.add(fix)
