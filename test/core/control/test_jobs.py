import math

import numpy as np
import pytest

from robolab_ros.core import Cause
from robolab_ros.core.control import Driver, DriverParameters, Job, Status
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import ARRIVED, PAUSED
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.clock_offset import ClockOffset

STEP, PLAN = 0.05, np.array([[0.0, 0.0], [3.0, 0.0]])


def in_the_open(**settings):
    driver = Driver(DriverParameters(**settings))
    driver.observe(Scan(np.full(360, 4.0), -math.pi, math.tau / 360, 0.12, 5.0), Pose())
    return driver


def run(driver, seconds):
    """The robot stands, whatever it is told."""
    return [driver.command(Pose(), STEP) for _ in range(round(seconds / STEP))][-1]


def test_a_plan_that_is_sent_anew_each_second_does_not_renew_the_patience():
    driver, plans = in_the_open(patience=2.0), 0
    while driver.status is not Status.GAVE_UP and plans < 10:
        driver.follow(PLAN)
        plans += 1
        run(driver, 1.0)
    assert plans == 4 and driver.failure in (Cause.NO_PROGRESS, Cause.BLOCKED)


def test_wheels_that_spin_are_no_progress_if_the_localizer_knows_better():
    driver, odometry = in_the_open(patience=2.0), Pose()
    driver.follow(PLAN)
    for _ in range(round(4.0 / STEP)):
        odometry = odometry.advance(*driver.command(odometry, STEP, job_frame=odometry).scaled(STEP))
    assert odometry.distance_to((0, 0)) > 0.5 and driver.status is Status.GAVE_UP


def test_the_lowest_speed_limit_counts_and_zero_holds_the_job():
    driver = in_the_open(patience=1.0)
    driver.follow(PLAN)
    driver.speed_limits |= {"a zone": 0.1, "a person": 0.2}
    assert run(driver, 0.5).forward == pytest.approx(0.1)
    driver.speed_limits["a zone"] = 0.0
    assert run(driver, 10.0) == STOP and driver.waiting == (Cause.SPEED_LIMIT, "stopped by a zone")
    del driver.speed_limits["a zone"]
    assert run(driver, 0.5).forward == pytest.approx(0.2) and driver.waiting is None


def test_a_stated_deadband_is_cleared_by_the_slowest_turn():
    driver = in_the_open(min_speed_theta=0.5)
    driver.spin(-0.05)
    assert run(driver, 0.5) == pytest.approx((0, -0.5))


def test_a_new_kind_of_job_needs_only_steer():
    class Nudge(Job):
        def steer(self, state):
            self.travelled += state.velocity.forward * state.elapsed
            self.outcome = ARRIVED if self.travelled > 0.2 else None
            return Velocity(5.0)

    driver = in_the_open()
    driver.start(Nudge())
    assert run(driver, 0.5).forward == pytest.approx(0.3)
    driver.hold = PAUSED
    assert run(driver, 3.0) == STOP and driver.status is Status.DRIVING
    driver.hold = None
    assert run(driver, 2.0) == STOP and driver.outcome == ARRIVED


def test_a_dense_plan_gives_a_route_of_no_more_points():
    driver = in_the_open()
    driver.follow(np.linspace(*PLAN, 300_000))
    assert run(driver, 0.5).forward > 0.25 and driver.remaining == pytest.approx(3.0, abs=0.02)
    assert len(driver.route) < 5 * driver.settings.horizon / driver.settings.cell_size


@pytest.mark.parametrize(("skew", "taken"), [(0.2, 0.2), (-0.2, -0.2), (0.02, 0.0), (4.0, 0.0)])
def test_a_small_skew_is_allowed_for_and_a_burst_of_late_messages_is_not(skew, taken):
    offset = ClockOffset()
    for tick in range(100):
        now = tick * STEP
        offset.heard(now - skew - (0.04 if 40 <= tick < 70 else 0.0) - 0.01 * (tick % 3), now)
        assert offset.seconds == pytest.approx(taken, abs=0.011)


@pytest.mark.parametrize(("corrected", "arrives"), [(0.05, True), (3.0, False)])
def test_a_robot_that_is_carried_off_during_its_last_turn_has_not_arrived(corrected, arrives):
    driver = in_the_open()
    driver.follow(np.array([[0.0, 0.0]]), heading=1.0)
    run(driver, 0.2)
    assert driver.arriving
    for _ in range(20):
        driver.command(Pose(yaw=1.0), STEP, job_frame=Pose(corrected))
    assert (driver.status is Status.ARRIVED) == arrives


def test_a_lost_robot_forgets_what_it_remembers_under_its_own_body():
    driver, ahead = in_the_open(), np.full(360, 4.0)
    driver.set_map(Grid(np.zeros((10, 10), np.int8), 1.0))
    ahead[178:183] = 1.0
    driver.observe(Scan(ahead, -math.pi, math.tau / 360, 0.12, 5.0, 1.0), Pose())
    driver.observe(Scan(np.full(360, 4.0), -math.pi, math.tau / 360, 0.12, 5.0, 2.0), Pose(1.0))
    assert np.hypot(*(driver.obstacles(Pose(1.0)) - (1, 0)).T).min() > driver.settings.robot_radius
