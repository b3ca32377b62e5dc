"""Puts chairs back at their desks, with a camera, a laser and a gripper."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import Image, LaserScan
from std_msgs.msg import Bool, Float64

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs.mission import ChairMission
from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Look, Situation, Sweep, Trip
from robolab_ros.core.behaviours.machine import Idle
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.blobs import BlobParameters
from robolab_ros.core.perception.chairs import Tags, find_tags, without_chair
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import SILENCE, BehaviourNode
from robolab_ros.ros.driving.goals import GoalClient
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.images import from_image
from robolab_ros.ros.messages.sensors import beside
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions


@dataclass(frozen=True)
class ChairOptions(Parameters):
    seed: int = parameter(0, "Seed of the choice of goals", "", 0, fixed=True)


class ChairsNode(BehaviourNode):
    executable = "chairs"
    settings = Declared(ChairParameters)
    blobs = Declared(BlobParameters)
    options = Declared(ChairOptions)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._camera, gripper = self.needed_sensors("camera")[0], self.needed_sensors("gripper")[0]
        if self._camera.settings.pan_limit < math.pi / 2:
            raise InputError(
                f"the camera of the robot {self.robot.name} must pan a quarter turn to each side"
            )
        if gripper.pose.distance_to((self.settings.gripper_reach, 0)) > 0.01:
            raise InputError(
                f"the gripper must lie straight ahead, at gripper_reach, not at {gripper.pose[:2]}"
            )
        if not self.settings.desks:
            raise InputError("there are no desks: set desks to [x, y, heading, ...]")
        self.machine = Idle()
        self._mission: ChairMission | None = None
        self._map: Grid | None = None
        self._look: Look | None = None
        self._sweep: Sweep | None = None
        self._trip: Trip | None = None
        self._pan_angles: deque[tuple[float, float]] = deque(maxlen=50)  # with the time at which each came
        self._holding = False
        self._shown: Floats = np.empty((0, 2))
        self._drivers = {False: GoalClient(self), True: GoalClient(self, "carry/")}
        self._driver = self._drivers[False]
        for client in self._drivers.values():
            client.waits_at_doors = False
        self._pans = self.publisher(Float64, beside(self._camera.topic, "pan_command"))
        self._grips = self.publisher(Bool, beside(gripper.topic, "close"))
        self._clear_scans = self.publisher(LaserScan, "scan_clear")
        self._chairs = self.publisher(PoseArray, "chairs", LATCHED)
        self._locate_image = self.tf.message_filter("image", self._on_located_image)
        self.subscribe(OccupancyGrid, "map", self._on_map, LATCHED, required=True)
        self.subscribe(LaserScan, "scan", self._on_scan, SENSOR)
        self._scans = ScanReader(self, self.tf, self._on_located_scan)
        self.subscribe(Float64, beside(self._camera.topic, "pan"), self._on_pan, SENSOR, timeout=SILENCE)
        self.subscribe(Image, self._camera.topic, self._on_image, SENSOR, timeout=SILENCE)
        self.subscribe(Bool, gripper.topic, self._on_holding, SENSOR, timeout=SILENCE)
        self.every(self.period, self._give_orders)
        self.every(4 * self.period, self._work_camera_and_gripper)

    def on_parameters(self) -> None:
        if self._mission:
            self._mission.situation.settings = self.settings

    def reason_to_stop(self) -> str:
        return self._scans.complaint()

    def on_time_jump(self) -> None:
        self._pan_angles.clear()

    def sense(self) -> ChairSenses | None:
        if self._map is None or self._look is None or self._sweep is None:
            return None
        pose = self.pose_in(self.frames.map_frame)
        if self._mission is None:
            rng = np.random.default_rng(self.options.seed)
            self.machine = self._mission = ChairMission(Situation(self.settings, self._map), pose, rng)
        if self._driver.cancelled and not self.machine.finished:
            self.machine.state = self.machine.fail("it was cancelled")
        return ChairSenses(
            pose, self._look, self._sweep, self._holding, self._driver.busy, self._driver.succeeded
        )

    def _work_camera_and_gripper(self) -> None:
        if self._mission:
            self._pans.publish(Float64(data=float(self._mission.orders.pan)))
            self._grips.publish(Bool(data=self._mission.orders.grip))

    def _give_orders(self) -> None:
        if self._mission is None:
            return
        orders, chairs = self._mission.orders, self._mission.recorded
        if orders.trip and orders.trip is not self._trip:
            trip = self._trip = orders.trip
            self._driver = self._drivers[trip.loaded]
            self._driver.send(self.frames.map_frame, trip.x, trip.y, trip.heading)
        if not np.array_equal(chairs, self._shown):
            self._shown, poses = chairs, [convert.to_pose(Pose(*chair)) for chair in chairs]
            self._chairs.publish(PoseArray(header=self.header(self.frames.map_frame), poses=poses))

    def _on_map(self, message: OccupancyGrid) -> None:
        self._map = convert.from_grid(message)

    def _on_pan(self, message: Float64) -> None:
        if not math.isfinite(message.data):
            raise InputError(f"a pan angle must be finite, not {message.data}")
        self._pan_angles.append((self.now(), message.data))

    def _on_holding(self, message: Bool) -> None:
        self._holding = message.data

    def _on_image(self, message: Image) -> None:
        tags = find_tags(from_image(message), self._camera.settings.field_of_view, self.blobs)
        self._locate_image((message.header.stamp, self._pan_at(message.header.stamp), tags))

    def _pan_at(self, stamp: Any) -> float:
        """An image comes later than the angle at which it was taken."""
        times, angles = np.transpose(self._pan_angles or [(0.0, 0.0)])
        return float(np.interp(convert.seconds(stamp) or self.now(), times, angles))

    def _on_located_image(self, image: tuple[Any, float, Tags]) -> None:
        stamp, pan, tags = image
        eye = self._pose_at(stamp) @ self._camera.pose @ Pose(yaw=pan)
        self._look = Look(eye, self._camera.settings.field_of_view, Tags(*map(eye.apply, tags)))

    def _on_scan(self, message: LaserScan) -> None:
        """The localizer waits for the cleared scan, so that must not wait for the localizer."""
        chair = self._mission.in_the_way() if self._mission else None
        if chair is None:
            self._clear_scans.publish(convert.passed_on(message))
        else:
            mount = self.tf.transform(self.frames.base_frame, message.header.frame_id)
            cleared = without_chair(convert.from_scan(message, mount), *chair)
            self._clear_scans.publish(convert.passed_on(message, cleared))

    def _on_located_scan(self, message: LaserScan) -> None:
        pose = self._pose_at(message.header.stamp)
        scan = self._scans.read(message, self.frames.base_frame, self.frames.odom_frame)
        self._sweep = Sweep(pose, scan.beams(self.settings.robot_radius))

    def _pose_at(self, stamp: Any) -> Pose:
        frames = self.frames
        return self.tf.pose(frames.map_frame, frames.odom_frame) @ self.tf.pose(
            frames.odom_frame, frames.base_frame, stamp
        )


main = ChairsNode.main
