"""The built-in simulator: `cmd_vel` in; time, wheel angles, sensors and the truth out."""

from contextlib import suppress
from dataclasses import dataclass
from html import escape
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray, Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, JointState
from std_msgs.msg import Bool, Float64, String, UInt32

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.robot import Sensor
from robolab_ros.formats._text import blame
from robolab_ros.formats.worlds import load_world
from robolab_ros.ros import convert
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared, Frames
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.sensors import SENSOR_MESSAGES, beside, camera_info
from robolab_ros.ros.tf import TfPublisher
from robolab_ros.ros.velocity import CommandType, command_class, from_command
from robolab_ros.sim.simulation import Simulation

_CHAIRS_PERIOD = 0.2  # s

# For rviz2's RobotModel display.
_BODY = """<robot name="robot"><link name="{frame}"><visual>
  <origin xyz="0 0 {z}"/>
  <geometry><cylinder radius="{base.robot_radius}" length="{base.body_height}"/></geometry>
  <material name="blue"><color rgba="0.04 0.39 0.81 1"/></material>
</visual></link></robot>"""


@dataclass(frozen=True)
class SimulatorParameters(Parameters):
    world: str = parameter("gauntlet", "World, by name or file", fixed=True)
    seed: int = parameter(0, "Seed of all noise", "", 0, fixed=True)
    time_step: float = parameter(0.05, "Simulated time for each step", "s", 0.001, 0.1, fixed=True)
    speed: float = parameter(
        1.0, "Simulated seconds for each real one, unless in step", "", 0.01, 100.0, fixed=True
    )
    wait_for: str = parameter("", "Nodes that must report on diagnostics before time starts", fixed=True)
    clock_offset: float = parameter(0.0, "Added to the clock; change it to make time jump", "s", 0.0, 2e9)


class SimulatorNode(BaseNode):
    executable = "simulator"
    settings = Declared(SimulatorParameters)
    command_type = Declared(CommandType)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        world = load_world(self.settings.world)
        with blame(self.settings.world):
            self.simulation = Simulation(world, self.robot, self.settings.seed)
        sensors = self.robot.sensors
        self._tf = TfPublisher(self)
        fixed = [sensor for sensor in sensors if sensor.name not in self.simulation.pans]
        self._tf.send_static({(self.frames.base_frame, s.frame): s.mount for s in fixed})
        self._pans = {s.name: self._connect_pan(s) for s in sensors if s.name in self.simulation.pans}
        for sensor in self.robot.sensors_of("gripper"):
            self._connect_gripper(sensor)
        self._chairs: Any = (
            self.publisher(PoseArray, "ground_truth/chairs", LATCHED) if world.chairs else None
        )
        self._chairs_told: list[Pose] = []
        self._chairs_due = 0.0
        self._sensors = {s.name: self.publisher(SENSOR_MESSAGES[s.type].kind, s.topic) for s in sensors}
        self._camera_infos = {
            s.name: self.publisher(CameraInfo, beside(s.topic, "camera_info"))
            for s in self.robot.sensors_of("camera")
        }
        self._time = self.publisher(Clock, "clock")
        self._joints = self.publisher(JointState, "joint_states")
        self._truth = self.publisher(Odometry, "ground_truth")
        self._contacts = self.publisher(UInt32, "contacts", LATCHED)
        body = _BODY.format(
            frame=escape(self.frames.base_frame), base=self.robot.base, z=self.robot.base.body_height / 2
        )
        self.publisher(String, "robot_description", LATCHED).publish(String(data=body))
        self._truth_message = Odometry()
        self._contacts_told = -1
        kind = command_class(self.command_type.cmd_vel_type, []) or Twist
        self._commands = self.subscribe(kind, "cmd_vel", self._on_command, SENSOR)
        self._absent = set(filter(None, self.settings.wait_for.split(",")))
        if not self.stepper:
            self.subscribe(DiagnosticArray, "diagnostics", self._on_diagnostics)
            self.every(self.settings.time_step / self.settings.speed, self._tick, wall_clock=True)
            self.every(1.0, self._match_commands, wall_clock=True)

    def step(self) -> None:
        """Advance by one time step, and publish what it brought."""
        due = self.simulation.step(self.settings.time_step)
        stamp = convert.to_stamp(self.simulation.time + self.settings.clock_offset)
        self._time.publish(Clock(clock=stamp))
        joints = JointState(
            name=["left_wheel_joint", "right_wheel_joint"], position=self.simulation.drive.encoders
        )
        joints.header.stamp = stamp
        self._joints.publish(joints)
        for sensor in due:
            if sensor.name in self._pans:
                self._publish_pan(sensor, stamp)
            info = self._camera_infos.get(sensor.name)
            if info and info.get_subscription_count():
                info.publish(camera_info(sensor, self.header(sensor.frame, stamp)))
            if self._sensors[sensor.name].get_subscription_count():
                reading, header = self.simulation.read(sensor), self.header(sensor.frame, stamp)
                self._sensors[sensor.name].publish(SENSOR_MESSAGES[sensor.type].fill(reading, sensor, header))
        if self._chairs:
            self._publish_chairs(stamp)
        self._publish_truth(stamp)

    def _connect_pan(self, camera: Sensor) -> Any:
        pan = self.simulation.pans[camera.name]
        self.subscribe(
            Float64, beside(camera.topic, "pan_command"), lambda message: pan.command(message.data)
        )
        return self.publisher(Float64, beside(camera.topic, "pan"))

    def _connect_gripper(self, gripper: Sensor) -> None:
        jaws = self.simulation.grippers[gripper.name]
        self.subscribe(Bool, beside(gripper.topic, "close"), lambda message: jaws.command(message.data))

    def _publish_pan(self, camera: Sensor, stamp: Any) -> None:
        angle = self.simulation.pans[camera.name].angle
        mount = Transform.from_pose(camera.pose @ Pose(yaw=angle), camera.height)
        self._tf.send(stamp, {(self.frames.base_frame, camera.frame): mount})
        self._pans[camera.name].publish(Float64(data=angle))

    def _publish_chairs(self, stamp: Any) -> None:
        if self.simulation.time >= self._chairs_due and self.simulation.scene.chairs != self._chairs_told:
            self._chairs_due = self.simulation.time + _CHAIRS_PERIOD
            self._chairs_told = list(self.simulation.scene.chairs)
            poses = [convert.to_pose(chair) for chair in self._chairs_told]
            self._chairs.publish(PoseArray(header=self.header(self.frames.map_frame, stamp), poses=poses))

    def _publish_truth(self, stamp: Any) -> None:
        drive, truth = self.simulation.drive, self._truth_message
        if drive.contacts != self._contacts_told:
            self._contacts_told = self.health.values["contacts"] = drive.contacts
            self._contacts.publish(UInt32(data=drive.contacts))
        truth.header.stamp, truth.header.frame_id = stamp, self.frames.map_frame
        truth.child_frame_id = self.frames.base_frame
        convert.to_pose(drive.pose, truth.pose.pose)
        truth.twist.twist.linear.x, truth.twist.twist.angular.z = map(float, drive.velocity)
        self._truth.publish(truth)

    def _on_command(self, message: Any) -> None:
        self.simulation.drive.command(from_command(message))

    def _match_commands(self) -> None:
        senders = self.get_publishers_info_by_topic(self.resolve_topic_name("cmd_vel"))
        wanted = command_class(self.command_type.cmd_vel_type, senders)
        if self._commands is None:
            with suppress(RuntimeError):  # a process has one type for each topic, and the old may linger
                self._commands = self.subscribe(wanted or Twist, "cmd_vel", self._on_command, SENSOR)
        elif wanted not in (None, self._commands.msg_type):
            self.destroy_subscription(self._commands)
            self._commands = None

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self._absent -= {status.name for status in message.status}

    def _tick(self) -> None:
        self.health.activity = f"waiting for {', '.join(sorted(self._absent))}" if self._absent else "running"
        if not self._absent:
            self.step()


main = SimulatorNode.main
