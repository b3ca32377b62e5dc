"""Runs a state machine in the simulator without ROS. The machine is told its true pose."""

import dataclasses

import numpy as np

from robolab_ros.core.behaviours.colour_track import Sighting, locate
from robolab_ros.core.behaviours.hill_climb import RunningAverage, Slope
from robolab_ros.core.behaviours.homing import Light
from robolab_ros.core.behaviours.line_follow import Floor, front_row
from robolab_ros.core.behaviours.nearby import MemoryParameters, ObstacleMemory, PoseAndObstacles
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.blobs import find_blobs
from robolab_ros.core.timing.command_delay import CommandDelay
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.conditions import FIELD
from robolab_ros.sim.remote import RemoteRobot
from robolab_ros.sim.simulation import Simulation

STEP = 0.05


def scaled(world, factor):
    """The same walls and obstacles for a larger robot."""
    return dataclasses.replace(
        world,
        start=Pose(factor * world.start.x, factor * world.start.y, world.start.yaw),
        walls=tuple(factor * wall for wall in world.walls),
        polygons=tuple(factor * polygon for polygon in world.polygons),
        circles=factor * world.circles,
    )


class Rig:
    def __init__(self, world, robot="epuck", seed=0):
        self.world = load_world(world) if isinstance(world, str) else world
        self.robot = load_robot(robot)
        self.simulation = Simulation(self.world, self.robot, seed)
        self.drive = self.simulation.drive
        self.track, self.states = [self.drive.pose], []
        self._memory = ObstacleMemory(self.settings(MemoryParameters))
        self._due, self._place, self._average = [], None, RunningAverage(0.5)

    def settings(self, group, **changes):
        return group.pick({**self.robot.defaults_for("avoid"), **changes})

    def read(self, kind):
        return [self.simulation.read(sensor) for sensor in self.robot.sensors_of(kind)]

    def nearby(self):
        time, pose = self.simulation.time, self.drive.pose
        gap = self.simulation.scene.nearest(pose.x, pose.y)[0] - self.robot.radius
        for sensor in self._due:
            if sensor.type == "infrared":
                in_reach = gap < sensor.settings.table[-3]  # else casting its rays is time lost
                self._memory.add_range(
                    time, pose, sensor, self.simulation.read(sensor) if in_reach else np.inf
                )
            elif sensor.type == "lidar":
                scan = self.simulation.read(sensor)
                self._memory.add_scan(time, pose, scan.beams(self.robot.radius).points, scan.range_max)
        return self._memory.around(time, pose)

    def pose_and_obstacles(self):
        return PoseAndObstacles(self.drive.pose, self.nearby())

    def light(self):
        return Light(np.array(self.read("light")), self.drive.pose, self.nearby())

    def floor(self):
        sensors = front_row(self.robot.sensors_of("ground"))
        return Floor(np.array([self.simulation.read(sensor) for sensor in sensors]), self.nearby())

    def sighting(self, colour="red"):
        (camera,) = self.robot.sensors_of("camera")
        if camera in self._due:
            image = self.simulation.read(camera)[..., 2::-1]
            blobs = find_blobs(image, colour)
            self._place = locate(blobs[0], *image.shape[:2], camera, self.drive.pose) if blobs else None
        return Sighting(self._place, self.drive.pose, self.nearby())

    def slope(self):
        self._average.add(self.simulation.time, self.read("accelerometer")[0].acceleration)
        return Slope(self._average.mean, self.nearby())

    def run(self, machine, sense, seconds, until=lambda: False):
        for _ in range(round(seconds / STEP)):
            self._due = self.simulation.step(STEP)
            self.drive.command(machine.step(sense(), STEP))
            self.track.append(self.drive.pose)
            self.states.append(machine.state)
            if until() or (machine.finished and not any(self.drive.velocity)):
                break
        return machine

    @property
    def points(self):
        return np.array(self.track)[:, :2]

    @property
    def distance(self):
        return np.hypot(*np.diff(self.points, axis=0).T).sum()


class FieldRig(Rig):
    """Under field conditions. As in the nodes, the machine senses by odometry, from the predicted pose."""

    def __init__(self, world, robot="epuck", seed=0, *types):
        super().__init__(world, robot, seed)
        self.simulation = Simulation(self.world, self.robot, seed, FIELD)
        self.drive, self._remote = self.simulation.drive, RemoteRobot(self.simulation, "infrared", *types)
        self._odometry, self._delay, self._latest = PoseHistory(), CommandDelay(self.robot.base), {}
        self._odometry.add(0.0, self.world.start)
        self._wheels, self._pose = np.zeros(2), self.world.start

    def read(self, kind):
        return [self._latest[sensor.name] for sensor in self.robot.sensors_of(kind)]

    def nearby(self):
        return self._memory.around(self.simulation.time, self._pose)

    def pose_and_obstacles(self):
        return PoseAndObstacles(self._pose, self.nearby())

    def light(self):
        return Light(np.array(self.read("light")), self._odometry.pose(self.simulation.time), self.nearby())

    def floor(self):
        ranges = [self._latest[sensor.name] for sensor in front_row(self.robot.sensors_of("ground"))]
        return Floor(np.array(ranges), self.nearby(), self._delay.delay + FIELD.sensor_delay + FIELD.jitter)

    def run(self, machine, sense, seconds, until=lambda: False):
        for step in range(round(seconds / STEP)):
            self._receive(self._remote.step())
            now = self.simulation.time
            self._pose = self._delay.predict(self._odometry, now)
            command = machine.step(sense(), STEP) if now > 0.3 else STOP
            self._remote.command(command)
            self._delay.sent(now, command)
            if step % (10 if self._delay.measured else 2) == 0:
                self._delay.update(self._odometry, now)
            self.track.append(self.drive.pose)
            self.states.append(machine.state)
            if until() or (machine.finished and not any(self.drive.velocity)):
                break
        return machine

    def _receive(self, readings):
        base, now, wheels = self.robot.base, self.simulation.time, np.array(self.drive.encoders)
        arc = Velocity.from_wheels(*(wheels - self._wheels) * base.wheel_radius, base.wheel_separation)
        self._odometry.add(now, self._odometry.pose(self._odometry.end).advance(*arc))
        self._wheels = wheels
        for sensor, value, stamp in readings:
            self._latest[sensor.name] = value
            if sensor.type == "infrared":
                near = value < 1.5 * self.robot.radius  # else the pose is not needed
                self._memory.add_range(now, self._odometry.pose(stamp) if near else self._pose, sensor, value)
