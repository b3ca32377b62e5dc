import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.odometry.gyro import Gyroscope
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry


class Robot:
    """Its wheels are read at 20 Hz, and its gyro, which has a bias, at 50 Hz."""

    def __init__(self):
        self.odometry, self.rng = WheelOdometry(OdometryParameters()), np.random.default_rng(0)
        self.gyro = self.odometry.gyro = Gyroscope()
        self.ticks, self.angles, self.slipped = 0, np.zeros(2), False

    def run(self, seconds, wheels=0.0, body=0.0, heard=True):
        """Turn at these rates (rad/s), and return the heading."""
        p = self.odometry.parameters
        for _ in range(round(100 * seconds)):
            self.ticks += 1
            self.angles += np.array(Velocity(0.0, wheels).wheels(p.wheel_separation)) / p.wheel_radius / 100
            if heard and self.ticks % 2 == 0:
                self.gyro.add(self.ticks / 100, body + self.rng.normal(0.03, 0.005))
            if self.ticks % 5 == 0:
                self.odometry.update(self.ticks / 100, *self.angles)
                self.slipped |= self.gyro.slipping
        return self.odometry.pose.yaw


def test_at_rest_the_heading_stays_and_the_bias_is_learned():
    robot = Robot()
    assert robot.run(10) == 0 and robot.gyro.bias == pytest.approx(0.03, abs=1e-3)
    assert robot.run(20, 0.1, 0.1) == pytest.approx(2.0, abs=0.02) and not robot.slipped


@pytest.mark.parametrize("wheels", [1.5, 0.0], ids=["slipping", "turned by hand"])
def test_the_heading_follows_the_body_and_not_the_wheels(wheels):
    robot = Robot()
    robot.run(2)
    robot.run(2, wheels, 0.5)
    assert robot.run(3) == pytest.approx(1.0, abs=0.02) and robot.slipped and not robot.gyro.slipping


def test_the_wheels_give_the_turn_until_the_bias_is_known_and_while_the_gyro_is_silent():
    robot = Robot()
    assert robot.run(2.05, 0.5, 0.5) == pytest.approx(1.0)  # the first reading moves nothing
    before = robot.run(3)
    robot.run(1, heard=False)
    assert robot.run(2, -0.5, heard=False) == pytest.approx(before - 1.0, abs=0.01)
    assert robot.run(2, 1.0, 0.5) == pytest.approx(before, abs=0.05)


def test_a_wild_reading_is_refused():
    with pytest.raises(InputError, match="finite"):
        Gyroscope().add(0.0, math.nan)
