"""One robot in one world in Gazebo, a step at a time. It needs no ROS."""

import math
import socket
import subprocess
import tempfile
import zlib
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.robot import Robot, Sensor
from robolab_ros.core.scan import Scan
from robolab_ros.core.world import World
from robolab_ros.gazebo import _robot as model
from robolab_ros.gazebo._moving import moving_posts
from robolab_ros.gazebo.export import PHYSICS_STEP, gazebo_world
from robolab_ros.gazebo.installation import find_gazebo
from robolab_ros.sim.conditions import IDEAL, Conditions
from robolab_ros.sim.depth_camera import noisy_cloud
from robolab_ros.sim.motor_controller import MotorController

SIMULATED_SENSORS = (*model.RENDERED_SENSORS, "bumper")
_CONTACT_ENDS_AFTER = 0.25  # s without a touch, so that scraping along a wall counts once
_AT_REST = 1e-4  # m/s of the body's edge; the solver never gives exactly zero


class GazeboSimulation:
    """Gazebo advances only in `step`, which waits for its sensors: a run is the same on a busy machine.

    Call `close` to end Gazebo's process. It also ends when this one does.
    """

    def __init__(
        self,
        world: World,
        robot: Robot,
        seed: int = 0,
        conditions: Conditions = IDEAL,
        time_step: float = 0.05,
    ) -> None:
        self.world, self.robot = world, robot
        self._substeps = max(round(time_step / PHYSICS_STEP), 1)
        self.time_step = self._substeps * PHYSICS_STEP
        self.time, self.pose, self.velocity, self.contacts = 0.0, world.start, STOP, 0
        self.encoders = (0.0, 0.0)  # rad
        self._motors = MotorController(robot.base)
        self._touches: list[tuple[float, float]] = []  # the points of the present contact
        self._touched_at = -math.inf
        self._noise = {
            s.name: np.random.default_rng([seed, zlib.crc32(s.name.encode())]) for s in robot.sensors
        }
        text = gazebo_world(
            world, robot, seed, conditions=conditions, time_step=self.time_step, standalone=False
        )
        periods = {
            model.gazebo_topic(sensor): round(model.sensor_period(sensor, self.time_step) / PHYSICS_STEP)
            for sensor in robot.sensors_of(*model.RENDERED_SENSORS)
        }
        self._server = _ServerProcess(text, periods, seed)

    def close(self) -> None:
        self._server.close()

    def command(self, velocity: Velocity) -> None:
        self._motors.command(velocity)

    def step(self, sensors: list[Sensor]) -> list[tuple[Sensor, Any]]:
        """Advance by `time_step`, and return the readings of those of the sensors whose turn it is."""
        self.time = round(self.time + self.time_step, 9)
        topics = {model.gazebo_topic(s): s for s in sensors if s.type in model.RENDERED_SENSORS}
        places = {name: post[:2] for name, post in moving_posts(self.world, self.time).items()}
        speeds = [self._next_wheel_speeds() for _ in range(self._substeps)]
        answer = self._server.ask({"wheel_speeds": speeds, "topics": list(topics), "places": places})
        self._follow(Pose(*answer["pose"]), answer["wheel_angles"], answer["touches"])
        scans = answer["scans"]
        readings = [(s, self._ranges(s, scans[topic])) for topic, s in topics.items() if topic in scans]
        return readings + [(sensor, self._bumped(sensor)) for sensor in sensors if sensor.type == "bumper"]

    def _next_wheel_speeds(self) -> tuple[float, float]:
        base = self.robot.base
        left, right = self._motors.step(PHYSICS_STEP).wheels(base.wheel_separation)
        return float(left / base.wheel_radius), float(right / base.wheel_radius)

    def _follow(self, pose: Pose, wheel_angles: list[float], touches: list[tuple[float, float]]) -> None:
        moved, tick = self.pose.to(pose), self.robot.base.encoder_step
        at_rest = math.hypot(moved.x, moved.y, moved.yaw * self.robot.radius) < _AT_REST * self.time_step
        self.pose = pose
        self.velocity = STOP if at_rest else Velocity(moved.x, moved.yaw).scaled(1 / self.time_step)
        left, right = (round(angle / tick) * tick if tick else angle for angle in wheel_angles)
        self.encoders = left, right
        if touches:
            self.contacts += not self._touches
            self._touches, self._touched_at = touches, self.time
        elif self.time - self._touched_at > _CONTACT_ENDS_AFTER:
            self._touches = []

    def _bumped(self, bumper: Sensor) -> bool:
        facing, half = self.pose @ Pose(yaw=bumper.pose.yaw), bumper.settings.field_of_view / 2
        return any(abs(facing.bearing_to(point)) <= half for point in self._touches)

    def _ranges(self, sensor: Sensor, rendered: Any) -> Scan | Floats | float:
        """Adds what Gazebo has no model of: lost returns, a depth's noise, and a cone sensor's response."""
        settings, rng = sensor.settings, self._noise[sensor.name]
        if sensor.type == "depth_camera":
            points = np.frombuffer(rendered, "<f4").reshape(settings.rows * settings.columns, -1)[:, :3]
            with np.errstate(invalid="ignore"):  # a pixel without a depth is infinite
                return noisy_cloud(settings, points[:, 0].astype(float), rng, points / points[:, :1])
        ranges = np.array(rendered)
        if sensor.type == "lidar":
            ranges[rng.random(len(ranges)) < settings.dropouts] = math.inf
            first, step, _ = model.beam_angles(sensor)
            return Scan(ranges, first, step, settings.range_min, settings.range_max, self.time, sensor.mount)
        nearest = max(float(ranges.min()), 0.0)
        if nearest == math.inf or rng.random() < settings.dropouts:
            return math.inf
        value, deviation = settings.value_at(nearest)
        reading = max(settings.distance_for(value + deviation * rng.standard_normal()), settings.range_min)
        return reading if reading < settings.range_max else math.inf


class _ServerProcess:
    """Our end of `_server.py`."""

    def __init__(self, world_text: str, periods: dict[str, int], seed: int) -> None:
        gazebo = find_gazebo()
        self._folder = tempfile.TemporaryDirectory(prefix="robolab_gazebo_")
        world, self._log = Path(self._folder.name) / "world.sdf", Path(self._folder.name) / "gazebo.log"
        world.write_text(world_text)
        ours, theirs = socket.socketpair()
        with theirs, self._log.open("w") as log:
            self._process = subprocess.Popen(
                gazebo.server_command(str(theirs.fileno())),
                env=gazebo.environment(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for us: the robot must still be stopped
            )
        self._connection = Connection(ours.detach())
        names = {
            "model": model.MODEL_NAME,
            "joints": model.WHEEL_JOINTS,
            "contact_topic": model.CONTACT_TOPIC,
        }
        self.ask(
            {"world": str(world), "physics_step": PHYSICS_STEP, "periods": periods, "seed": seed, **names}
        )

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        try:
            self._connection.send(request)
            answer = self._connection.recv()
        except (EOFError, OSError):
            answer = {"error": f"it ended with status {self._process.wait()}"}
        if "error" in answer:
            lines = self._log.read_text(errors="replace").splitlines()
            printed = [line for line in lines if line.strip() and "Warning" not in line][-3:]
            if any(word in line.lower() for line in printed for word in ("egl", "ogre", "render")):
                printed.append("It renders with EGL: apt install libegl1 libegl-mesa0 libgl1-mesa-dri")
            self.close()
            raise JobFailed("\n".join([f"Gazebo failed: {answer['error']}", *printed]))
        return answer

    def close(self) -> None:
        self._connection.close()
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()
