"""The cases of `growth.py` that simulate, sense and drive, and those of the tools."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from std_msgs.msg import Header

from _common import run_quietly
from robolab_ros.core.control.controller import CommandTiming
from robolab_ros.core.control.driver import Driver
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.grid import Grid
from robolab_ros.core.navigation.sections import split_path
from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity
from robolab_ros.core.perception.cloud_slice import CloudSlicer
from robolab_ros.core.perception.faulty_beams import FaultyBeamFilter
from robolab_ros.core.perception.range_ring import Echo, RingParameters, ring_scan
from robolab_ros.core.perception.self_filter import SelfFilter
from robolab_ros.core.perception.tracking import ObstacleTracker
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.lidar_timing import LidarTiming
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.core.trajectory_error import absolute_error
from robolab_ros.core.walker import Walker
from robolab_ros.core.world import World
from robolab_ros.formats.recordings.inspection import inspect_bag
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory
from robolab_ros.gazebo.export import gazebo_world
from robolab_ros.ros.messages import convert
from robolab_ros.sim.conditions import FIELD
from robolab_ros.sim.simulation import Simulation
from robolab_ros.view.layers import LAYERS

_SCRATCH = tempfile.TemporaryDirectory()
_PERIOD = 0.1  # s between scans


def _circle(radius, corners, start=0.0):
    turns = np.linspace(0, math.tau, corners, endpoint=False) + start
    return radius * np.column_stack([np.cos(turns), np.sin(turns)])


def _hall(people, beams):
    """A robot in a hall, with people who walk round it ring within ring."""
    walkers = [Walker(_circle(2.5 + i % 9, 48, 2.4 * i), 0.6 + 0.005 * i) for i in range(people)]
    walls = 12.0 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    robot = load_robot("jackal_rectangle")
    lidar = robot.sensors_of("lidar")[0]
    lidar = replace(
        lidar, settings=replace(lidar.settings, beams=beams, field_of_view=math.tau, range_max=20)
    )
    world = World("jackal_rectangle", Pose(-1.0), (walls,), walkers=tuple(walkers))
    return world, replace(robot, sensors=(lidar,))


def _swerve(world, robot):
    """Four seconds under field conditions: each scan with its pose, and the odometry."""
    simulation, odometry, scans = Simulation(world, robot, 0, FIELD), PoseHistory(), []
    for step in range(40):
        simulation.drive.command(Velocity(0.3, math.cos(step / 4)))
        simulation.step(_PERIOD)
        odometry.add(simulation.time, simulation.drive.pose)
        scans.append((simulation.read(robot.sensors[0]), simulation.drive.pose))
    return scans, odometry


def _driving(scans, robot, **settings):
    def work():
        driver = Driver(DriverParameters.pick({**robot.defaults_for("driver"), **settings}))
        driver.follow(np.array([[6.0, 0.0]]))
        for scan, pose in scans:
            driver.observe(scan, pose)
            driver.command(pose, _PERIOD, timing=CommandTiming(scan.stamp))
            driver.plan_ahead(pose, _PERIOD)

    return work


def simulating(factor):
    """Simulating people under field conditions, 40 scans"""
    hall = _hall(5 * factor, 720)
    return f"{5 * factor} people", lambda: _swerve(*hall)


def deskewing(factor):
    """Learning a lidar's timing and deskewing, 40 scans"""
    scans, odometry = _swerve(*_hall(5, 360 * factor))

    def work():
        timing = LidarTiming()
        for scan, _ in scans:
            timing.freshness.arrived(scan.stamp, scan.stamp)
            timing.correct(scan, odometry, scan.stamp).beams()

    return f"{360 * factor:,} beams", work


def filtering(factor):
    """Dropping faulty beams and the robot's own body, 40 scans"""
    scans, body = _swerve(*_hall(5, 360 * factor))[0], Footprint.polygon(_circle(2.0, 8))

    def work():
        faulty, own = FaultyBeamFilter(), SelfFilter()
        for scan, pose in scans:
            own.own_returns(body, np.zeros(2), faulty.filter(scan, pose).beams().points)

    return f"{360 * factor:,} beams", work


def tracking(factor):
    """Tracking, 40 scans"""
    scans, _ = _swerve(*_hall(5 * factor, 720 * factor))

    def work():
        tracker = ObstacleTracker()
        for scan, pose in scans:
            tracker.update(scan.beams(), pose, scan.stamp)

    return f"{5 * factor} people, {720 * factor:,} beams", work


def driving_among_people(factor):
    """Driving a rectangle among people, 40 scans"""
    world, robot = _hall(5 * factor, 720 * factor)
    return f"{5 * factor} people, {720 * factor:,} beams", _driving(_swerve(world, robot)[0], robot)


def driving_a_polygon(factor):
    """Driving a polygon, 40 scans"""
    world, robot = _hall(5, 720)
    footprint = str((_circle(0.3, 6 * factor) * (1.0, 0.7)).tolist())
    return f"{6 * factor} corners", _driving(_swerve(world, robot)[0], robot, footprint=footprint)


def following(factor):
    """Taking a path with headings, and cutting it into sections"""
    lanes = np.array([[8.0 * ((i + 1) // 2 % 2), 0.3 * (i // 2)] for i in range(100 * factor)])
    headings = np.append(np.arctan2(*np.diff(lanes, axis=0).T[::-1]), 0.0)
    driver = Driver(DriverParameters.pick(load_robot("jackal_rectangle").defaults_for("driver")))

    def work():
        driver.follow(np.column_stack([lanes, headings]))
        split_path(lanes, 0.5)

    return f"{400 * factor:,} m", work


def measuring_delay(factor):
    """Measuring the command delay, 10 s"""
    rate = 50 * factor

    def work():
        delay, odometry, pose = CommandDelay(DriveLimits()), PoseHistory(), Pose()
        for step in range(10 * rate):
            time = step / rate
            pose = pose.advance(0.2 * math.sin(time - 0.2) / rate, 0.0)
            odometry.add(time, pose)
            if not step % (rate // 10):
                delay.sent(time, Velocity(0.2 * math.sin(time)))
                delay.update(odometry, time)

    return f"odometry at {rate} Hz", work


def slicing(factor):
    """Slicing a point cloud"""
    points = np.random.default_rng(0).uniform(-3, 3, (300_000 * factor, 3)).astype(np.float32)
    return f"{len(points):,} points", lambda: CloudSlicer().scan(points, Transform(), 0.05, 0.5, 4.0)


def ring(factor):
    """A scan from range sensors"""
    count = 8 * factor
    echoes = [Echo(Pose(0.1, 0.0, math.tau * i / count), 1.0, 0.02, 3.0, 0.3) for i in range(count)]
    return f"{count} sensors", lambda: ring_scan(echoes, RingParameters(beams=120 * factor))


def evaluating(factor):
    """Reading and scoring a trajectory"""
    file, count = Path(_SCRATCH.name, "track.tum"), 10_000 * factor
    save_trajectory(((0.1 * i, Pose(math.cos(i), math.sin(i))) for i in range(count)), file)

    def work():
        track = np.array([(time, *pose) for time, pose in load_trajectory(file)])
        absolute_error(track, track, 0.02, "rigid")

    return f"{count:,} poses", work


def inspecting(factor):
    """Inspecting a bag"""
    out = Path(_SCRATCH.name, f"run{factor}")
    run_quietly("wander", out, {"referee.bag": True}, time_limit=10 * factor)
    return f"{10 * factor} s", lambda: inspect_bag(out / "bag")


def viewing(factor):
    """A map for the live view"""
    cells = np.random.default_rng(0).choice(np.array([-1, 0, 100], np.int8), (50, 50 * factor))
    message = convert.to_grid(Grid(np.kron(cells, np.ones((10, 10), np.int8)), 0.05), Header())
    return f"{100 * cells.size:,} cells", lambda: LAYERS["map"].draw(message)


def exporting(factor):
    """Exporting a world to Gazebo"""
    world = World("neato", Pose(), (_circle(50.0, 200 * factor),))
    return f"{200 * factor:,} walls", lambda: gazebo_world(world, load_robot("neato"))


CASES = (
    *(simulating, deskewing, filtering, tracking, driving_among_people, driving_a_polygon, following),
    *(measuring_delay, slicing, ring, evaluating, inspecting, viewing, exporting),
)
