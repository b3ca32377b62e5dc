"""One robot in one world, a step at a time."""

import bisect
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.faults import Carried
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.core.scenery import Tip
from robolab_ros.core.world import TOUCHING, World, gap_to_circles
from robolab_ros.sim import cones, instruments
from robolab_ros.sim.actuators import Jaws, Pan
from robolab_ros.sim.camera import read_camera
from robolab_ros.sim.conditions import IDEAL, Conditions
from robolab_ros.sim.depth_camera import read_depth
from robolab_ros.sim.drive import Drive
from robolab_ros.sim.lidar import read_lidar, sweep_lidar, with_faults
from robolab_ros.sim.scene import Scene

_SPIN_UP = 0.1  # s before the first sweep begins


class Simulation:
    """The same seed and the same commands give the same run.

    Of the conditions, it applies what happens on the robot. `RemoteRobot` adds the delays and losses.
    """

    def __init__(self, world: World, robot: Robot, seed: int = 0, conditions: Conditions = IDEAL) -> None:
        world.check_start(robot.footprint)
        for fault in world.faults:
            if isinstance(fault, Carried):
                try:
                    replace(world, start=fault.place).check_start(robot.footprint)
                except InputError:
                    raise InputError(
                        f"the robot does not fit where it is carried: ({fault.x:g}, {fault.y:g})"
                    ) from None
        self.world, self.robot, self.seed, self.conditions = world, robot, seed, conditions
        self.time = 0.0
        self.scene = Scene(world, robot.base.body_height)
        self.scene.surfaces.move_doors(0.0, world.start, robot.footprint)
        rng = np.random.default_rng(seed)
        self.drive = Drive(robot.base, world.start, self._gap, rng, conditions, world.faults)
        lowest_lidar = min((sensor.height for sensor in robot.sensors_of("lidar")), default=0.0)
        low = [t.shape for t in world.objects if t.top < max(lowest_lidar, 2 * robot.base.wheel_radius)]
        if low:
            self.drive.slippery = lambda pose: robot.footprint.gap(pose, low) < TOUCHING
        self.meeting: dict[int, tuple[float, float, float]] = {}  # those of `scene.discs` who touch the robot
        # A stream of noise for each sensor, so that reading one does not change another.
        self._noise = {
            s.name: np.random.default_rng([seed, zlib.crc32(s.name.encode())]) for s in robot.sensors
        }
        self._biases = {
            s.name: self._noise[s.name].normal(0, s.settings.bias) for s in robot.sensors_of("gyro")
        }
        self._due = dict.fromkeys(self._noise, 0.0)
        sweeps = {s.name: 1 / s.rate for s in robot.sensors_of("lidar") if conditions.lidar_sweeps}
        self._due |= {name: period + _SPIN_UP for name, period in sweeps.items()}
        self._longest_sweep = max(sweeps.values(), default=0.0)
        self._track = [(0.0, world.start)]  # times and poses, as far back as a sweep goes
        self.pans = {s.name: Pan(s) for s in robot.sensors_of("camera") if s.settings.pan_limit}
        self.grippers = {
            s.name: Jaws(s, self.scene, self._noise[s.name]) for s in robot.sensors_of("gripper")
        }

    def step(self, duration: float) -> list[Sensor]:
        """Advance, and return the sensors whose turn it is to report."""
        if self.scene.moving:
            self.scene.people.step(self.time + duration, self.drive.pose, self.robot.footprint)
            self.scene.arrange(self.time + duration)
        self.scene.surfaces.move_doors(self.time, self.drive.pose, self.robot.footprint)
        self.drive.lifted = self._tip is not None
        self.drive.round = self.robot.footprint.is_disc and not self.scene.carrying
        self.drive.step(duration)
        self.scene.carry(self.drive.pose)
        for pan in self.pans.values():
            pan.step(duration)
        for jaws in self.grippers.values():
            jaws.step(duration, self.drive.pose)
        self.time = round(self.time + duration, 9)
        self._count_meetings()
        self._track.append((self.time, self.drive.pose))
        while len(self._track) > 2 and self._track[1][0] < self.time - self._longest_sweep:
            del self._track[0]
        due = [sensor for sensor in self.robot.sensors if self.time >= self._due[sensor.name] - 1e-6]
        for sensor in due:
            self._due[sensor.name] = max(self._due[sensor.name], self.time - duration) + 1 / sensor.rate
        return due

    def read(self, sensor: Sensor) -> Any:
        """What the sensor reports now."""
        scene, pose, rng = self.scene, self.drive.pose, self._noise[sensor.name]
        match sensor.type:
            case "lidar":
                sweeps = self.conditions.lidar_sweeps
                scan = self._sweep(sensor, rng) if sweeps else read_lidar(sensor, scene, pose, rng, self.time)
                return with_faults(scan, sensor, self.drive.faults, self.world.height, rng)
            case "sonar" if self.conditions.sonar_crosstalk:
                sonars, share = self.robot.sensors_of("sonar"), self.conditions.sonar_crosstalk
                return cones.read_with_crosstalk(sensor, sonars, share, scene, pose, rng)
            case "infrared" | "sonar":
                return cones.read_cone(sensor, scene, pose, rng)
            case "ground":
                return cones.read_ground(sensor, self.world.floor, pose, rng)
            case "camera":
                pan = self.pans.get(sensor.name)
                return read_camera(sensor, scene, pose, rng, pan.angle if pan else 0.0)
            case "depth_camera":
                return read_depth(sensor, scene, pose, rng)
            case "gyro":
                return instruments.read_gyro(sensor, self.drive, self._biases[sensor.name], rng)
            case "gripper":
                return self.grippers[sensor.name].holding
            case "light":
                return instruments.read_light(sensor, scene, pose, rng)
            case "bumper":
                return instruments.read_bumper(sensor, scene, self.drive)
            case "accelerometer":
                return instruments.read_accelerometer(sensor, self.world.terrain, self.drive, self._tip, rng)
            case "compass":
                return instruments.read_compass(sensor, pose, rng)
            case "gps":
                return instruments.read_gps(sensor, self.world.terrain, pose, rng)
        raise InputError(f"the simulator has no sensor of the type '{sensor.type}'")

    @property
    def _tip(self) -> Tip | None:
        for tip in self.world.tips:
            if tip.start <= self.time < tip.end:
                return tip
        return None

    def _gap(self, pose: Pose) -> float:
        return self.scene.gap(pose, self.robot.footprint)

    def _count_meetings(self) -> None:
        """Someone who walks passes through the robot, and that is one contact, whichever of them moved."""
        pose, reach = self.drive.pose, self.robot.radius + TOUCHING
        meeting = {
            index: disc
            for index, disc in self.scene.discs(self.time).items()
            if pose.distance_to(disc) < disc[2] + reach
            and gap_to_circles(pose, self.robot.footprint, disc) < TOUCHING
        }
        self.drive.contacts += len(meeting.keys() - self.meeting.keys())
        self.meeting = meeting

    def _sweep(self, sensor: Sensor, rng: np.random.Generator) -> Scan:
        scan = sweep_lidar(sensor, self.scene, self._pose_at, rng, self.time)
        self.scene.advance(self.time, self.drive.pose)
        return scan

    def _pose_at(self, time: float) -> Pose:
        """Between the poses of the last few steps."""
        if len(self._track) < 2:
            return self.drive.pose
        index = bisect.bisect(self._track, time, 1, len(self._track) - 1, key=lambda entry: entry[0])
        (earlier, before), (later, after) = self._track[index - 1 : index + 1]
        return before.interpolate(after, max(time - earlier, 0.0) / max(later - earlier, 1e-9))
