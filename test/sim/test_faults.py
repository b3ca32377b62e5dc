import math

import numpy as np
import pytest
import yaml

from robolab_ros.core.errors import InputError
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.gazebo.export import gazebo_world
from robolab_ros.sim.simulation import Simulation
from support.simulated import drive

WALL = [[2, -3], [2, 3]]


@pytest.fixture
def start(tmp_path):
    def start(*faults, robot="neato", **entries):
        document = {"robot": {"pose": [0, 0, 0]}, "faults": list(faults), **entries}
        (tmp_path / "world.yaml").write_text(yaml.safe_dump(document))
        return Simulation(load_world(tmp_path / "world.yaml"), load_robot(robot))

    return start


def range_at(simulation, bearing=0.0):
    lidar = simulation.robot.sensors_of("lidar")[0]
    scan = simulation.read(lidar)
    bearings = lidar.pose.yaw + scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
    return np.sort(scan.ranges[np.argsort(-np.cos(bearings - bearing))[:3]])[1] + lidar.pose.x


def test_a_deadband_swallows_small_commands_only(start):
    simulation = start({"type": "deadband", "speed": 0.05, "turn": 0.3})
    assert drive(simulation, Velocity(0.04, 0.29), 1).velocity == STOP
    assert drive(simulation, Velocity(0.1, 0.29), 1).velocity == (0.1, 0)
    assert drive(simulation, Velocity(0.04, -0.3), 1).velocity == (0, -0.3)


def test_a_lagging_base_follows_by_its_time_constant_and_comes_to_rest(start):
    simulation = start({"type": "lag", "time_constant": 0.5})
    assert drive(simulation, Velocity(0.2, 0), 0.5).velocity.forward == pytest.approx(0.2 * (1 - 1 / math.e))
    assert drive(simulation, STOP, 3).velocity == STOP


def test_weak_brakes_double_the_way_to_a_stop_and_leave_the_start_alone(start):
    simulation = start({"type": "weak_brakes", "share": 0.5}, robot="jackal")
    braked_at = drive(simulation, Velocity(2, 0), 1).pose.x
    assert braked_at == pytest.approx(1, abs=0.02)
    assert drive(simulation, STOP, 3).pose.x - braked_at == pytest.approx(2, abs=0.03)


def test_with_a_dead_motor_the_robot_circles_that_wheel(start):
    simulation = start({"type": "dead_motor", "wheel": "left", "start": 1})
    assert drive(simulation, Velocity(0.2, 0), 1).velocity == (0.2, 0)
    left = drive(simulation, Velocity(0.2, 0), 0.5).encoders[0]
    robot = drive(simulation, Velocity(0.2, 0), 1)
    assert robot.encoders[0] == left
    assert robot.velocity == pytest.approx((0.1, 0.2 / 0.241))


def test_a_held_base_stands_or_obeys_the_joystick_until_it_is_released(start):
    simulation = start({"type": "held", "end": 1}, {"type": "held", "start": 1, "end": 2, "speed": -0.1})
    assert drive(simulation, Velocity(0.2, 0), 1).pose == (0, 0, 0)
    assert drive(simulation, Velocity(0.2, 0), 1).velocity == (-0.1, 0)
    assert drive(simulation, Velocity(0.2, 0), 1).velocity == (0.2, 0)


def test_a_push_ends_short_of_a_wall_and_the_encoders_miss_it(start):
    simulation = start({"type": "pushed", "start": 1, "end": 2, "x": 5}, walls=[WALL])
    robot = drive(simulation, STOP, 3)
    assert 1.7 < robot.pose.x < 1.82
    assert (robot.encoders, robot.contacts) == ((0, 0), 0)


def test_a_robot_is_carried_over_a_wall_to_a_place_where_it_fits(start):
    carried = {"type": "carried", "start": 1, "end": 2.02, "y": 1, "yaw": 2}
    robot = drive(start(carried | {"x": 4}, walls=[WALL]), STOP, 3)
    assert robot.pose == pytest.approx((4, 1, 2))
    assert (robot.encoders, robot.contacts) == ((0, 0), 0)
    with pytest.raises(InputError, match="does not fit where it is carried"):
        start(carried | {"x": 2}, walls=[WALL])


@pytest.mark.parametrize("robot", ["neato", "waffle"])
def test_a_shut_door_is_seen_and_blocks_and_does_not_shut_on_the_robot(start, robot):
    simulation = start(doors=[{"between": WALL, "shut": [{"end": 10}, {"start": 10.5}]}], robot=robot)
    assert range_at(simulation) == pytest.approx(2, abs=0.03)
    assert drive(simulation, Velocity(0.25, 0), 10).pose.x < 2
    assert drive(simulation, Velocity(0.25, 0), 0.7).pose.x > 1.9
    assert range_at(simulation) > 3
    assert drive(simulation, Velocity(0.25, 0), 3).contacts == 1
    assert simulation.scene.shut == [True]
    with pytest.raises(InputError, match="has no doors"):
        gazebo_world(simulation.world, simulation.robot)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ({"type": "lagg"}, r"faults\[0\].type cannot be 'lagg'"),
        ({"type": "lag", "share": 1}, "unknown key 'share'"),
        ({"type": "held", "start": 3, "end": 2}, r"faults\[0\]: end must come after start"),
        ({"type": "pushed", "x": 1}, "needs an end"),
    ],
)
def test_a_bad_fault_is_refused_by_its_place(start, fault, complaint):
    with pytest.raises(InputError, match=complaint):
        start(fault)
