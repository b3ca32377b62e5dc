"""The driver in the simulator without ROS, steering by its drifting odometry."""

import numpy as np

from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry
from robolab_ros.core.perception.lines import LineParameters, extract_shapes
from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.simulation import Simulation

STEP = 0.05


def world(walls=(), polygons=(), circles=(), start=(0, 0, 0), robot="neato"):
    walls, polygons = (tuple(np.array(item, float) for item in items) for items in (walls, polygons))
    return World(robot, Pose(*start), walls, polygons, np.array(circles, float).reshape(-1, 3))


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


class Drive:
    def __init__(self, world, plan, heading=None, seed=0, fences=None, **settings):
        robot = load_robot(world.robot_model)
        self.simulation = Simulation(world, robot, seed)
        self.odometry = WheelOdometry(OdometryParameters.pick(robot.defaults_for("odometry")), world.start)
        self.driver = Driver(DriverParameters.pick({**robot.defaults_for("driver"), **settings}))
        self.driver.set_fences(fences or Fences())
        self.driver.follow(np.array(plan, float).reshape(-1, 2), heading)
        self.poses, self.beliefs, self.commands = [], [], []

    def step(self, steer=True):
        simulation, driver = self.simulation, self.driver
        due = simulation.step(STEP)
        pose = self.odometry.update(simulation.time, *simulation.drive.encoders)
        for scan in map(simulation.read, due):
            driver.observe(scan, pose)
            if driver.settings.mode == "potential_field":
                shapes = extract_shapes(scan.beams(), LineParameters(), np.random.default_rng(0))
                driver.lines = pose.apply(shapes.segments.reshape(-1, 2)).reshape(-1, 4)
        if steer:
            self.commands.append(driver.command(pose, STEP))
            simulation.drive.command(self.commands[-1])
        self.poses.append(simulation.drive.pose)
        self.beliefs.append(pose)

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
        return (
            min(self.simulation.world.distance(*point) for point in self.track) - self.simulation.robot.radius
        )

    @property
    def arrived(self):
        return self.driver.status is Status.ARRIVED and not self.simulation.drive.contacts
