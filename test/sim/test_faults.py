import math
from dataclasses import replace

import numpy as np
import pytest
import yaml

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.robot import Sensor
from robolab_ros.core.sensors import DepthCamera, Gyro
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
    assert simulation.scene.surfaces.shut == [True]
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


def box(x0, y0, x1, y1, **entries):
    return {"corners": [[x0, y0], [x1, y0], [x1, y1], [x0, y1]], **entries}


@pytest.mark.parametrize("robot", ["neato", "waffle"])
@pytest.mark.parametrize(
    ("entries", "seen_at", "blocks"),
    [
        ({}, 1, True),
        ({"surface": "glass"}, 2, True),
        ({"surface": "black"}, math.inf, True),
        ({"top": 0.04}, 2, True),
        ({"bottom": 0.4}, 2, False),
    ],
)
def test_what_the_lidar_sees_of_an_object_and_whether_it_blocks(start, robot, entries, seen_at, blocks):
    simulation = start(objects=[box(1, -1, 1.2, 1, **entries)], walls=[WALL], robot=robot)
    assert range_at(simulation) == pytest.approx(seen_at, abs=0.03)
    assert (drive(simulation, Velocity(0.25, 0), 6).pose.x < 1) == blocks


def test_a_sonar_hears_glass(start):
    simulation = start(objects=[{"corners": [[1, -1], [1, 1]], "surface": "glass"}], robot="khepera4")
    (front,) = (sensor for sensor in simulation.robot.sensors if sensor.topic == "front_ultrasonic_sensor")
    assert simulation.read(front) == pytest.approx(1 - front.pose.x, abs=0.06)


@pytest.mark.parametrize(("top", "spins"), [(0.04, True), (0.3, False)])
def test_wheels_spin_on_what_is_low_and_it_can_back_out(start, top, spins):
    simulation = start(objects=[box(0.5, -1, 0.6, 1, top=top)])
    robot = drive(simulation, Velocity(0.2, 0), 5)
    assert robot.pose.x == pytest.approx(0.33, abs=0.01)
    assert (robot.encoders[0] * 0.038 > 0.9) == spins
    assert drive(simulation, Velocity(-0.2, 0), 1.5).pose.x < 0.2


@pytest.mark.parametrize(("reading", "value"), [("nan", math.nan), ("zero", 0), ("inf", math.inf)])
def test_a_cover_hides_its_sector_of_the_base_frame_for_a_while(start, reading, value):
    simulation = start({"type": "covered_lidar", "reading": reading, "end": 1}, walls=[WALL])
    assert range_at(simulation) + 0.084 == pytest.approx(value, nan_ok=True)
    assert 2 < range_at(simulation, 0.6) < 3
    drive(simulation, STOP, 1)
    assert range_at(simulation) == pytest.approx(2, abs=0.03)


def test_a_tilted_lidar_sees_the_floor_ahead_and_over_the_wall_behind(start):
    behind = [[-2, -3], [-2, 3]]
    simulation = start(
        {"type": "tilted_lidar", "pitch": 0.3}, walls=[WALL, behind], robot="waffle", height=0.5
    )
    assert range_at(simulation) + 0.064 == pytest.approx(0.132 / math.tan(0.3), abs=0.03)
    assert range_at(simulation, math.pi) == math.inf


def test_someone_steps_out_on_cue_and_waits_for_the_robot(start):
    person = {
        "track": [[0, 2, -2], [4, 2, 2], [5, 2, 2]],
        "cue": {"at": [1.9, 0], "within": 0.1},
        "waits": True,
    }
    simulation = start(people=[person])
    drive(simulation, Velocity(0.3, 0), 6)
    assert simulation.scene.discs(simulation.time) == {0: (2, -2, 0.25)}
    drive(simulation, Velocity(0.3, 0), 0.6)
    assert drive(simulation, STOP, 10).contacts == 0
    assert 0.15 <= simulation.drive.pose.distance_to(simulation.scene.discs(simulation.time)[0]) - 0.42 < 0.2
    drive(simulation, Velocity(-0.3, 0), 8)
    assert not simulation.scene.discs(simulation.time)


def test_a_recorded_crowd_is_replayed_in_its_place_and_walks_into_the_robot(start, tmp_path):
    (tmp_path / "crowd.txt").write_text("250\t1.0\t0\t-2\n250\t2.0\t9\t9\n300\t1.0\t0\t0\n")
    simulation = start(crowds=[{"file": "crowd.txt", "from": 9, "origin": [0, 0, math.pi / 2]}])
    assert range_at(simulation) == math.inf
    drive(simulation, STOP, 2)
    assert range_at(simulation) == pytest.approx(0.75, abs=0.12)
    assert drive(simulation, STOP, 2).contacts == 1
    (tmp_path / "crowd.txt").write_text("250 1 0 0\n260 1 0\n")
    with pytest.raises(InputError, match=r"crowd\.txt: line 2 must be four numbers"):
        start(crowds=[{"file": "crowd.txt"}])


def with_sensor(simulation, kind, settings, height=0.3):
    sensor = Sensor(kind, kind, settings, kind, kind, Pose(), height, 10)
    return Simulation(simulation.world, replace(simulation.robot, sensors=(sensor,)), seed=1), sensor


def test_a_gyro_feels_a_push_that_the_wheels_miss_and_has_a_bias(start):
    pushed = start({"type": "pushed", "start": 1, "end": 3, "yaw": 1})
    simulation, gyro = with_sensor(pushed, "gyro", Gyro(noise=0.0))
    bias = simulation.read(gyro)
    drive(simulation, STOP, 2)
    assert 0 < abs(bias) < 0.04
    assert simulation.read(gyro) == pytest.approx(0.5 + bias)


@pytest.mark.parametrize("pitch", [0.0, 0.3])
def test_a_depth_camera_sees_the_floor_the_wall_and_a_low_boxs_front_and_top(start, pitch):
    world = start(objects=[box(1, -0.2, 1.3, 0.2, top=0.15)], walls=[WALL], circles=[[1.5, 1, 0.1]])
    simulation, camera = with_sensor(world, "depth_camera", DepthCamera(pitch=pitch, noise=0, false_pixels=0))
    seen = [point for point in simulation.read(camera).tolist() if not math.isnan(point[0])]
    x, y, z = np.array([(camera.mount @ Transform(point)).translation for point in seen]).T
    on_box = (abs(y) <= 0.2) & (x < 1.3001) & (x > 0.9999) & (z < 0.1501)
    parts = [
        z,
        x - 2,
        np.hypot(x - 1.5, y - 1) - 0.1,
        np.where(on_box, x - 1, 1),
        np.where(on_box, z - 0.15, 1),
    ]
    on = np.abs(parts) < 1e-6
    assert on.any(axis=0).all()
    assert on.sum(axis=1).min() > 5
    assert not (on[0] & (abs(y) < 0.2) & (x > 1)).any()  # the box hides the floor
