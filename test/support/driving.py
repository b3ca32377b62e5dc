"""The driver in the simulator without ROS, steering by its drifting odometry."""

from dataclasses import replace

import numpy as np

from robolab_ros.core.control.controller import CommandTiming
from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry
from robolab_ros.core.perception.lines import LineParameters, extract_shapes
from robolab_ros.core.timing.base_monitor import BaseMonitor
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.lidar_timing import LidarTiming
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.conditions import IDEAL
from robolab_ros.sim.remote import RemoteRobot
from robolab_ros.sim.simulation import Simulation

STEP = 0.05


def world(walls=(), polygons=(), circles=(), start=(0, 0, 0), robot="neato", walkers=()):
    walls, polygons = (tuple(np.array(item, float) for item in items) for items in (walls, polygons))
    return World(
        robot, Pose(*start), walls, polygons, np.array(circles, float).reshape(-1, 3), walkers=walkers
    )


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


class Drive:
    """The loop of the driver's node: deskew, observe, predict the pose, command. No plan means no job."""

    def __init__(self, world, plan, heading=None, seed=0, fences=None, conditions=IDEAL, **settings):
        robot = load_robot(world.robot_model)
        self.simulation = Simulation(world, robot, seed, conditions)
        self.remote = RemoteRobot(self.simulation, "lidar")
        self.odometry = WheelOdometry(OdometryParameters.pick(robot.defaults_for("odometry")), world.start)
        self.driver = Driver(DriverParameters.pick({**robot.defaults_for("driver"), **settings}))
        self.history, self.lidar, self.delay = PoseHistory(), LidarTiming(), CommandDelay(robot.base)
        self.monitor = BaseMonitor(self.delay)
        self.driver.set_fences(fences or Fences())
        if plan is not None:
            self.driver.follow(np.atleast_2d(np.array(plan, float)), heading)
        self.poses, self.beliefs, self.commands = [], [], []

    def step(self, steer=True):
        simulation, readings = self.simulation, self.remote.step()
        pose = self.odometry.update(simulation.time, *simulation.drive.encoders)
        self.history.add(simulation.time, pose)
        for reading in readings:
            self._observe(replace(reading.value, stamp=reading.stamp))
        if steer and self.lidar.complaint(simulation.time) is None:
            self._command(simulation.time)
        self.poses.append(simulation.drive.pose)
        self.beliefs.append(pose)

    def _observe(self, scan):
        now, pose = self.simulation.time, self.history.pose(scan.stamp)
        self.lidar.freshness.arrived(scan.stamp, now)
        scan = self.lidar.correct(scan, self.history, now, "message")
        self.driver.observe(scan, pose)
        if self.driver.settings.mode == "potential_field":
            shapes = extract_shapes(scan.beams(), LineParameters(), np.random.default_rng(0))
            self.driver.lines = pose.apply(shapes.segments.reshape(-1, 2)).reshape(-1, 4)

    def _command(self, now):
        delay = self.delay
        self.monitor.update(self.history, now)
        self.driver.base = self.monitor.state
        timing = CommandTiming.after(now, delay.delay, delay.safe_delay)
        self.commands.append(self.driver.command(delay.predict(self.history, now), STEP, timing=timing))
        self.remote.command(self.commands[-1])
        delay.sent(now, self.commands[-1])
        if len(self.commands) % (5 if delay.measured else 2) == 0:
            delay.update(self.history, now)

    def run(self, limit=120):
        while self.simulation.time < limit and self.driver.status is Status.DRIVING:
            self.step()
        return self

    @property
    def track(self):
        return np.array(self.poses)[:, :2]

    @property
    def believed(self):
        return np.array(self.beliefs)[:, :2]

    @property
    def least_gap(self):
        return min(self.simulation.world.gap(pose, self.simulation.robot.footprint) for pose in self.poses)

    @property
    def arrived(self):
        return self.driver.status is Status.ARRIVED and not self.simulation.drive.contacts
