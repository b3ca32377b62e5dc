"""Gazebo itself, without ROS."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.cloud_slice import CloudSlicer
from robolab_ros.core.perception.voxel_memory import VoxelMemory
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scenery import Object
from robolab_ros.core.sensors import DepthCamera
from robolab_ros.core.walker import Walker
from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.gazebo.simulation import GazeboSimulation
from support.gazebo import need_gazebo

WALL = World(walls=(np.array([[1.0, -3.0], [1.0, 3.0]]),))


def started(world, robot, seed=0):
    need_gazebo()
    return closing(GazeboSimulation(world, robot, seed))


def drive(simulation, velocity, seconds, sensors=()):
    """The newest reading of each sensor."""
    readings = {}
    for _ in range(round(seconds / simulation.time_step)):
        simulation.command(velocity)
        readings |= {sensor.name: reading for sensor, reading in simulation.step(list(sensors))}
    return readings


def test_a_rectangle_stops_with_its_front_at_a_wall_and_its_wheels_slip():
    robot = load_robot("jackal_rectangle")
    with started(WALL, robot) as simulation:
        scan = drive(simulation, Velocity(0.3), 2.0, robot.sensors)["lidar"]
        assert np.median(scan.ranges[355:365]) == pytest.approx(1 - simulation.pose.x, abs=0.015)
        assert (simulation.contacts, simulation.velocity.forward) == (0, pytest.approx(0.3, abs=0.01))
        drive(simulation, Velocity(0.3), 2.0)
        assert (simulation.contacts, simulation.pose.x) == (1, pytest.approx(1 - 0.254, abs=0.005))
        assert simulation.encoders[0] * robot.base.wheel_radius > simulation.pose.x + 0.2


@pytest.mark.slow
def test_the_robot_brakes_when_commands_stop_and_a_seed_repeats_exactly():
    robot, runs = load_robot("neato"), []
    for _ in range(2):
        with started(WALL, robot, seed=3) as simulation:
            scan = drive(simulation, Velocity(0.2, 0.5), 1.0, robot.sensors)["lidar"]
            for _ in range(20):
                simulation.step([])
            assert simulation.velocity == STOP
            runs.append((simulation.pose, scan.ranges.tolist()))
    assert runs[0] == runs[1]


@pytest.mark.slow
def test_odometry_drifts_even_with_wheels_of_the_true_size():
    robot = load_robot("neato")
    robot = replace(robot, base=replace(robot.base, wheel_error=0.0, separation_error=0.0, encoder_step=0.0))
    with started(World(), robot) as simulation:
        drive(simulation, Velocity(0.3), 10.0)
        assert 0.002 < simulation.encoders[0] * robot.base.wheel_radius / simulation.pose.x - 1 < 0.02


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "front", "rear"),
    [
        ("epuck", "ps0", "ps3"),
        ("khepera3", "ds3", "ds8"),
        ("khepera4", "front infrared sensor", "rear infrared sensor"),
    ],
)
def test_an_infrared_ring_sees_the_wall_ahead_and_not_its_own_body(name, front, rear):
    robot = load_robot(name)
    world = replace(WALL, start=Pose(0.96 - robot.radius))
    sensors = [sensor for sensor in robot.sensors if sensor.name in (front, rear, "bumper")]
    with started(world, robot) as simulation:
        readings = drive(simulation, STOP, 0.2, sensors)
        assert readings == {front: pytest.approx(0.045, abs=0.012), rear: math.inf, "bumper": False}
        assert drive(simulation, Velocity(0.05), 1.2, sensors)["bumper"]


@pytest.mark.slow
def test_a_walker_is_seen_as_two_legs_and_touches_with_its_disc():
    robot, walker = load_robot("neato"), Walker(np.array([[2.0, 0.0], [-2.0, 0.0]]), 0.5, legs=True)
    with started(World(walkers=(walker,)), robot) as simulation:
        scan = drive(simulation, STOP, 2.0, robot.sensors)["lidar"]
        legs = walker.circles(scan.stamp)
        gaps = np.linalg.norm(scan.beams().points[:, None] - legs[:, :2], axis=2) - legs[:, 2]
        assert np.median(abs(gaps.min(axis=1))) < 0.015
        assert set(gaps.argmin(axis=1)) == {0, 1}
        while not simulation.contacts and simulation.time < 5:
            simulation.step([])
        assert simulation.time == pytest.approx((2 - 0.25 - 0.17) / 0.5, abs=0.11)


@pytest.mark.slow
def test_a_gazebo_that_dies_is_reported():
    with started(WALL, load_robot("neato")) as simulation:
        simulation._server._process.kill()
        with pytest.raises(JobFailed, match="Gazebo failed: it ended with status -9"):
            simulation.step([])


@pytest.mark.slow
def test_two_lidars_may_share_a_topic_at_different_rates():
    robot = load_robot("neato")
    second = replace(robot.sensors[0], name="second", frame="second", pose=Pose(0.1), rate=10.0)
    robot = replace(robot, sensors=(*robot.sensors, second))
    with started(WALL, robot) as simulation:
        readings = [pair for _ in range(8) for pair in simulation.step(list(robot.sensors))]
    for name, count, nearest in (("lidar", 2, 1.084), ("second", 4, 0.9)):
        scans = [scan for sensor, scan in readings if sensor.name == name]
        assert len(scans) == count
        assert np.sort(scans[-1].ranges)[10] == pytest.approx(nearest, abs=0.02)


@pytest.mark.slow
def test_gazebos_depth_camera_leaves_a_low_box_in_memory_and_nothing_else():
    camera = Sensor("depth", "depth_camera", DepthCamera(pitch=0.1), "depth", "depth", Pose(), 0.3, 5)
    robot = replace(load_robot("neato"), sensors=(camera,))
    low = Object(np.array([[1.5, 0.2], [1.8, 0.2], [1.8, 0.6], [1.5, 0.6]]), 0.0, 0.15)
    slicer, memory = CloudSlicer(), VoxelMemory()
    with started(World(walls=(np.array([[6.0, -5], [6, 5]]),), objects=(low,)), robot) as simulation:
        while simulation.pose.x < 1.7:
            slicer.scan(
                drive(simulation, Velocity(0.3), 0.2, [camera])["depth"], camera.mount, 0.06, 2.0, 3.0
            )
            memory.observe(slicer.view, simulation.pose, robot.footprint, 0.015, 8.0)
    x, y = memory.points.T
    assert (x.min(), x.max(), y.min(), y.max()) == pytest.approx((1.5, 1.8, 0.2, 0.6), abs=0.05)


@pytest.mark.slow
def test_someone_who_leaves_gazebos_depth_camera_is_forgotten_and_false_pixels_mark_nothing():
    camera = Sensor("depth", "depth_camera", DepthCamera(), "depth", "depth", Pose(), 0.3, 5)
    robot, rng = replace(load_robot("neato"), sensors=(camera,)), np.random.default_rng(0)
    away = Walker(np.array([[1.0, 0.0], [9.0, 0.0]]), 1.0)
    slicer, memory, counts = CloudSlicer(), VoxelMemory(), []
    with started(World(walkers=(away,), height=1.8), robot) as simulation:
        for _ in range(20):
            points = drive(simulation, STOP, 0.2, [camera])["depth"]
            false = rng.choice(points[np.isfinite(points).all(axis=1)]) * rng.uniform(0.1, 0.5)
            slicer.scan(np.vstack([points, false]), camera.mount, 0.06, 2.0, 3.0)
            memory.observe(slicer.view, simulation.pose, robot.footprint, 0.025, 8.0)
            counts.append(len(memory.points))
    assert (counts[0] > 10, counts[-1]) == (True, 0)
