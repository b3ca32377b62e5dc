import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.sensors import Bumper
from robolab_ros.core.walker import Walker
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.urdf import body_urdf
from support.simulated import drive, sensor_of, simulate, wall_at

CORRIDOR = (np.array([[-5, 0.35], [5, 0.35]]), np.array([[-5, -0.35], [5, -0.35]]))


@pytest.mark.parametrize("world", [{"walls": wall_at(1.0)}, {"circles": np.array([[1.02, 0.2, 0.02]])}])
def test_a_cart_stops_with_its_nose_at_an_obstacle_and_backs_away(world):
    simulation = simulate("cart", **world)
    base = drive(simulation, Velocity(0.6), 2)
    assert (base.pose.x, base.contacts) == (pytest.approx(0.4, abs=1e-3), 1)
    front = replace(simulation.robot.sensors[0], type="bumper", settings=Bumper(field_of_view=1.0))
    assert simulation.read(front)
    assert not simulation.read(replace(front, pose=Pose(yaw=math.pi)))
    assert drive(simulation, Velocity(-0.6), 1).pose.x < 0.1


def test_a_cart_drives_along_a_corridor_in_which_it_cannot_turn():
    simulation = simulate("cart", walls=CORRIDOR)
    assert drive(simulation, Velocity(0.6), 2).contacts == 0
    drive(simulation, STOP, 1)
    base = drive(simulation, Velocity(0.0, 1.0), 2)
    assert base.contacts == 1
    assert 0.6 * math.sin(base.pose.yaw) + 0.25 * math.cos(base.pose.yaw) == pytest.approx(0.35, abs=1e-3)


def test_a_cart_cannot_start_across_a_corridor():
    with pytest.raises(InputError, match="its footprint meets one"):
        simulate("cart", walls=CORRIDOR, start=Pose(yaw=1.5))


@pytest.mark.parametrize(
    ("footprint", "sizes"),
    [
        ("[[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]]", ["0.9 0.5 0.25"]),
        ("[[0.3, -0.1], [-0.1, 0.2], [-0.1, -0.1]]", [f"{side} 0.005 0.25" for side in (0.5, 0.3, 0.4)]),
    ],
)
def test_the_urdf_shows_the_footprint(footprint, sizes):
    cart = load_robot("cart")
    urdf = body_urdf(replace(cart, base=replace(cart.base, footprint=footprint)), "base_link")
    assert [box.get("size") for box in ElementTree.fromstring(urdf).iter("box")] == sizes


def test_a_walker_goes_to_and_fro_with_both_legs_inside_their_disc():
    walker = Walker(np.array([[0.0, 0.0], [0.0, 2.0]]), speed=0.5, legs=True)
    assert walker.pose(1.0) == pytest.approx((0, 0.5, math.pi / 2))
    assert walker.pose(13.0) == pytest.approx((0, 1.5, -math.pi / 2))
    for time in np.arange(0, 8, 0.1):
        legs = walker.circles(time)
        assert max(walker.pose(time).distance_to(leg) + leg[2] for leg in legs) <= walker.radius
    assert Walker(np.array([[1.0, 2.0]])).pose(5.0) == (1, 2, 0)


@pytest.mark.parametrize(("legs", "runs", "nearest"), [(False, 1, 0.75), (True, 2, 0.945)])
def test_the_lidar_sees_a_body_or_two_legs(legs, runs, nearest):
    simulation = simulate("jackal", walkers=(Walker(np.array([[1.0, 0.0], [3.0, 0.0]]), legs=legs),))
    ranges = simulation.read(sensor_of(simulation, "lidar", noise=0.0, dropouts=0.0)).ranges
    assert np.count_nonzero(np.diff(np.isfinite(ranges))) == 2 * runs
    assert ranges.min() == pytest.approx(nearest, abs=0.002)


@pytest.mark.parametrize(("aside", "contacts"), [(0.45, 2), (0.55, 0)])
def test_each_pass_of_a_walker_through_the_body_is_one_contact(aside, contacts):
    simulation = simulate("cart", walkers=(Walker(np.array([[2, aside], [-2, aside]]), speed=2.0),))
    assert drive(simulation, STOP, 4).contacts == contacts
