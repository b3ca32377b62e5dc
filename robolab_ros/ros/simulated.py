"""The topics of a simulated robot, which are the same in every simulator."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, CameraInfo, JointState
from std_msgs.msg import Bool, Float64, String, UInt32

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.robot import Sensor
from robolab_ros.core.world import World
from robolab_ros.formats.urdf import body_urdf
from robolab_ros.ros.base.health import FOUND
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.driving.velocity import CommandType, VelocitySubscription
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.sensors import SENSOR_MESSAGES, battery_state, beside, camera_info
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfPublisher
from robolab_ros.sim.battery import SimulatedBattery
from robolab_ros.sim.conditions import CONDITIONS, Conditions
from robolab_ros.sim.network import Network

_CHAIRS_PERIOD = 0.2  # s
_BATTERY_PERIOD = 0.5  # s


@dataclass(frozen=True)
class Timing(Parameters):
    time_step: float = parameter(0.05, "Simulated time for each step", "s", 0.001, 0.1, fixed=True)
    wait_for: str = parameter("", "Nodes that must have found each other before time starts", fixed=True)


@dataclass(frozen=True)
class ConditionsChoice(Parameters):
    conditions: str = parameter(
        "ideal",
        "field adds the delays, losses and wheel errors of a hobby robot on Wi-Fi",
        choices=tuple(CONDITIONS),
        fixed=True,
    )
    scan_delay: float = parameter(-1.0, "Replaces the conditions' unless negative", "s", -1, 5, fixed=True)
    command_delay: float = parameter(-1.0, "Replaces the conditions' unless negative", "s", -1, 5, fixed=True)
    message_loss: float = parameter(-1.0, "Replaces the conditions' unless negative", "", -1, 1, fixed=True)
    seed: int = parameter(0, "Seed of all noise", "", 0, fixed=True)

    @property
    def chosen(self) -> Conditions:
        changes = {name: getattr(self, name) for name in ("scan_delay", "command_delay", "message_loss")}
        return replace(CONDITIONS[self.conditions], **{name: v for name, v in changes.items() if v >= 0})


class SimulatedRobotNode(BaseNode):
    """A subclass calls `open_topics` once. In each step it calls `publish_time` first.

    Readings and commands pass through the network of the chosen conditions.
    """

    executable = "simulator"
    timing = Declared(Timing)
    command_type = Declared(CommandType)
    frames = Declared(Frames)
    conditions = Declared(ConditionsChoice)
    battery: SimulatedBattery | None = None

    def open_topics(
        self,
        drive: Callable[[Velocity], object],
        pans: Mapping[str, Any],
        grippers: Mapping[str, Any],
        chairs: bool,
    ) -> None:
        """Pans and grippers are given by their sensors' names, and have a method `command`."""
        self._drive, self._stamp, self._tf = drive, convert.to_stamp(0), TfPublisher(self)
        self._time, self._commands_topic = 0.0, self.resolve_topic_name("cmd_vel")
        self._network = Network(self.conditions.chosen, self.conditions.seed, self.timing.time_step)
        base = self.frames.base_frame
        self._tf.send_static({(base, s.frame): s.mount for s in self.robot.sensors if s.name not in pans})
        self.publisher(String, "robot_description", LATCHED).publish(String(data=body_urdf(self.robot, base)))
        kinds = {"clock": Clock, "joint_states": JointState, "ground_truth": Odometry}
        for sensor in self.robot.sensors:
            kinds[sensor.topic] = SENSOR_MESSAGES[sensor.type].kind
            if sensor.type == "camera":
                kinds[beside(sensor.topic, "camera_info")] = CameraInfo
            if sensor.name in pans:
                kinds[beside(sensor.topic, "pan")] = Float64
                self._obey(Float64, beside(sensor.topic, "pan_command"), pans[sensor.name])
            if sensor.name in grippers:
                self._obey(Bool, beside(sensor.topic, "close"), grippers[sensor.name])
        self._outputs = {topic: self.publisher(kind, topic) for topic, kind in kinds.items()}
        self._outputs["contacts"] = self.publisher(UInt32, "contacts", LATCHED)
        if chairs:
            self._outputs["chairs"] = self.publisher(PoseArray, "ground_truth/chairs", LATCHED)
        self._truth, self._contacts_told = Odometry(), -1
        self._chairs_told: list[Pose] = []
        self._chairs_due = 0.0
        commands = VelocitySubscription(self, "cmd_vel", self._on_command, self.command_type.cmd_vel_type)
        commands.match()
        self._awaited = set(self.timing.wait_for.split(",")) - {""}
        self._absent: set[str] = set()
        if not self.stepper:
            self.periodic_tasks.append(commands.match)
            self._absent = self._awaited - {self.get_name()}
            self.subscribe(DiagnosticArray, "diagnostics", self._note_present)

    def open_battery(self, world: World) -> None:
        """If the world has one. It follows the poses that `publish_truth` is given."""
        if world.battery:
            self.battery = SimulatedBattery(world.battery, world.dock, self.robot.base)
            self._battery_states = self.publisher(BatteryState, "battery_state")
            self._battery_time = self._battery_told = 0.0  # s

    def may_start(self) -> bool:
        """Time stands still until every node is there to hear it, and to hear the others."""
        self.health.activity = "running"
        if self._absent:
            self.health.activity = self.health.without_clock = (
                f"waiting for {', '.join(sorted(self._absent))}"
            )
        return not self._absent

    def publish_time(self, time: float) -> None:
        """What is published from now on has this stamp."""
        self._stamp = convert.to_stamp(time)
        self._outputs["clock"].publish(Clock(clock=self._stamp))
        if time < self._time:
            self._network.clear()
        self._time = time
        self._deliver_commands()
        for sensor in self.robot.sensors:
            self._deliver_readings(sensor)

    def publish_wheels(self, angles: Sequence[float]) -> None:
        joints = JointState(name=["left_wheel_joint", "right_wheel_joint"], position=angles)
        joints.header.stamp = self._stamp
        self._outputs["joint_states"].publish(joints)

    def is_heard(self, sensor: Sensor) -> bool:
        return bool(self._outputs[sensor.topic].get_subscription_count())

    def publish_reading(self, sensor: Sensor, reading: Any, age: float = 0.0) -> None:
        """A scan that swept is stamped at its first beam, which is `age` seconds old."""
        stamp = convert.to_stamp(max(self._time - age, 0.0)) if age else self._stamp
        message = SENSOR_MESSAGES[sensor.type].fill(reading, sensor, self.header(sensor.frame, stamp))
        self._network.send_reading(self._time, sensor, message)
        self._deliver_readings(sensor)

    def publish_view(self, camera: Sensor, pan: float | None) -> None:
        """Where a camera looks, if it can turn, and through what lens."""
        if pan is not None:
            mount = Transform.from_pose(camera.pose @ Pose(yaw=pan), camera.height)
            self._tf.send(self._stamp, {(self.frames.base_frame, camera.frame): mount})
            self._outputs[beside(camera.topic, "pan")].publish(Float64(data=pan))
        info = self._outputs[beside(camera.topic, "camera_info")]
        if info.get_subscription_count():
            info.publish(camera_info(camera, self.header(camera.frame, self._stamp)))

    def publish_chairs(self, time: float, chairs: Sequence[Pose]) -> None:
        """Only once they have moved."""
        if time >= self._chairs_due and list(chairs) != self._chairs_told:
            self._chairs_due, self._chairs_told = time + _CHAIRS_PERIOD, list(chairs)
            header = self.header(self.frames.map_frame, self._stamp)
            self._outputs["chairs"].publish(
                PoseArray(header=header, poses=list(map(convert.to_pose, chairs)))
            )

    def publish_truth(self, pose: Pose, velocity: Velocity, contacts: int) -> None:
        if contacts != self._contacts_told:
            self._contacts_told = self.health.values["contacts"] = contacts
            self._outputs["contacts"].publish(UInt32(data=contacts))
        if self.battery:
            self._publish_battery(self.battery, pose, velocity)
        if not self._outputs["ground_truth"].get_subscription_count():
            return
        truth = self._truth
        truth.header.stamp, truth.header.frame_id = self._stamp, self.frames.map_frame
        truth.child_frame_id = self.frames.base_frame
        convert.to_pose(pose, truth.pose.pose)
        truth.twist.twist.linear.x, truth.twist.twist.angular.z = map(float, velocity)
        self._outputs["ground_truth"].publish(truth)

    def _publish_battery(self, battery: SimulatedBattery, pose: Pose, velocity: Velocity) -> None:
        battery.step(min(max(self._time - self._battery_time, 0.0), _BATTERY_PERIOD), pose, velocity)
        self._battery_time = self._time
        if not 0 <= self._time - self._battery_told < _BATTERY_PERIOD - 1e-6:
            self._battery_told = self._time
            self._battery_states.publish(
                battery_state(battery.level, battery.plugged_in, self.header("", self._stamp))
            )

    def _obey(self, kind: Any, topic: str, actuator: Any) -> None:
        self.subscribe(kind, topic, lambda message: actuator.command(message.data))

    def _on_command(self, velocity: Velocity) -> None:
        self._network.send_command(self._time, velocity)
        self._deliver_commands()

    def _deliver_commands(self) -> None:
        flat = self.battery is not None and not self.battery.level
        for velocity in self._network.commands(self._time):
            self.guarded(self._commands_topic, self._drive, STOP if flat else velocity)

    def _deliver_readings(self, sensor: Sensor) -> None:
        for message in self._network.readings(self._time, sensor):
            self._outputs[sensor.topic].publish(message)

    def _note_present(self, message: DiagnosticArray) -> None:
        """Two processes that have both found this one can take 3 s more to find each other."""
        for status in message.status:
            found = next((pair.value for pair in status.values if pair.key == FOUND), None)
            if found is None or self._awaited <= set(found.split(",")):
                self._absent.discard(status.name)
