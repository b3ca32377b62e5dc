"""The plugin's node. To the other nodes it is the simulator: it has the same name and topics."""

import math
from dataclasses import dataclass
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
from robolab_ros.core.world import World
from robolab_ros.formats.worlds import load_world
from robolab_ros.ros import convert
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared, Frames
from robolab_ros.ros.qos import LATCHED, SENSOR
from robolab_ros.ros.sensors import SENSOR_MESSAGES, beside, camera_info
from robolab_ros.ros.tf import TfPublisher
from robolab_ros.ros.velocity import CommandType, command_class, from_command
from robolab_ros.webots._devices import Device, PanMotor, Wheels
from robolab_ros.webots._models import Model, model_of
from robolab_ros.webots._supervisor import Supervisor
from robolab_ros.webots.urdf import body_urdf


@dataclass(frozen=True)
class WebotsParameters(Parameters):
    world: str = parameter("", "The exported world, for its slopes and what moves in it", fixed=True)
    seed: int = parameter(0, "Seed of the gripper's slips", "", 0, fixed=True)
    time_step: float = parameter(
        0.05, "Time from one message on clock to the next", "s", 0.001, 0.1, fixed=True
    )
    wait_for: str = parameter("", "Nodes that must report on diagnostics before time starts", fixed=True)


class WebotsNode(BaseNode):
    executable = "simulator"
    settings = Declared(WebotsParameters)
    command_type = Declared(CommandType)
    frames = Declared(Frames)

    def connect(self, webots: Any) -> None:
        """Take over Webots' Supervisor object."""
        model, settings = model_of(self.robot), self.settings
        self._basic_step = round(webots.getBasicTimeStep())  # ms, as are the next two
        self._tick = self._basic_step * max(round(1000 * settings.time_step / self._basic_step), 1)
        self._elapsed = 0
        self.wheels = Wheels(webots, self.robot.base, model)
        world = load_world(settings.world) if settings.world else World()
        self._supervisor = Supervisor(webots, world, self.robot, model.origin_height, settings.seed)
        self._outputs: dict[str, Any] = {}  # publishers, by topic
        self._latched: dict[str, Any] = {}  # what was last said on the latched topics
        self._advertise({"clock": Clock, "joint_states": JointState, "ground_truth": Odometry})
        self._outputs["contacts"] = self.publisher(UInt32, "contacts", LATCHED)
        if world.chairs:
            self._outputs["ground_truth/chairs"] = self.publisher(PoseArray, "ground_truth/chairs", LATCHED)
        self._devices: dict[str, Device] = {}
        self._pans: dict[str, PanMotor] = {}
        for sensor in self.robot.sensors:
            self._connect_sensor(webots, sensor, model)
        self._tf = TfPublisher(self)
        links = {
            (self.frames.base_frame, s.frame): s.mount for s in self.robot.sensors if s.name not in self._pans
        }
        self._tf.send_static(links)
        body = String(data=body_urdf(self.robot, self.frames.base_frame))
        self.publisher(String, "robot_description", LATCHED).publish(body)
        self._commands: Any = None
        self._listen_for_commands()
        self.every(0.5, self._listen_for_commands, wall_clock=True)
        self._absent = set() if self.stepper else set(settings.wait_for.split(",")) - {"", self.get_name()}
        self.subscribe(DiagnosticArray, "diagnostics", self._note_present)

    def step(self) -> None:
        """After each of Webots' basic steps. Our clock starts once every node is there to hear it."""
        self.health.activity = f"waiting for {', '.join(sorted(self._absent))}" if self._absent else "running"
        if self._absent:
            return
        self._elapsed += self._basic_step
        time, duration = self._elapsed / 1000, self._basic_step / 1000
        self.wheels.drive(duration)
        self._supervisor.watch(duration)
        self._supervisor.act(time, duration)
        if self._elapsed % self._tick == 0:
            self._publish(time)

    def _advertise(self, kinds: dict[str, Any]) -> None:
        self._outputs |= {topic: self.publisher(kind, topic) for topic, kind in kinds.items()}

    def _period(self, sensor: Sensor) -> int:
        return self._tick * max(round(1000 / sensor.rate / self._tick), 1)

    def _connect_sensor(self, webots: Any, sensor: Sensor, model: Model) -> None:
        topic = sensor.topic
        self._advertise({topic: SENSOR_MESSAGES[sensor.type].kind})
        if sensor.type == "gripper":
            jaws = self._supervisor.jaws[sensor.name]
            self.subscribe(Bool, beside(topic, "close"), lambda close: jaws.command(close.data))
        elif sensor.type != "bumper":
            self._devices[sensor.name] = Device(webots, sensor, model, self._period(sensor))
        if sensor.type == "camera":
            self._advertise({beside(topic, "camera_info"): CameraInfo})
        if sensor.type == "camera" and sensor.settings.pan_limit:
            pan = self._pans[sensor.name] = PanMotor(webots, sensor, model)
            self.subscribe(Float64, beside(topic, "pan_command"), lambda angle: pan.command(angle.data))
            self._advertise({beside(topic, "pan"): Float64})

    def _listen_for_commands(self) -> None:
        """As Twist or TwistStamped, whichever is sent."""
        senders = self.get_publishers_info_by_topic(self.resolve_topic_name("cmd_vel"))
        kind = command_class(self.command_type.cmd_vel_type, senders)
        if self._commands is None:
            self._commands = self.subscribe(kind or Twist, "cmd_vel", self._obey, SENSOR)
        elif kind not in (None, self._commands.msg_type):
            # The new one comes at the next call: DDS refuses it while the executor still holds the old.
            self.destroy_subscription(self._commands)
            self._commands = None

    def _obey(self, message: Any) -> None:
        self.wheels.command(from_command(message))

    def _note_present(self, message: DiagnosticArray) -> None:
        self._absent.difference_update(status.name for status in message.status)

    def _publish(self, time: float) -> None:
        stamp, angles = convert.to_stamp(time), self.wheels.angles
        self._outputs["clock"].publish(Clock(clock=stamp))
        if all(map(math.isfinite, angles)):
            names = ["left_wheel_joint", "right_wheel_joint"]
            self._outputs["joint_states"].publish(
                JointState(header=self.header("", stamp), name=names, position=angles)
            )
        for sensor in self.robot.sensors:
            if self._elapsed % self._period(sensor) == 0:
                self._publish_sensor(sensor, time, self.header(sensor.frame, stamp))
        self._publish_truth(self.header(self.frames.map_frame, stamp))

    def _publish_sensor(self, sensor: Sensor, time: float, header: Any) -> None:
        output = self._outputs[sensor.topic]
        if sensor.type == "camera":
            self._publish_view(sensor, header)
        if sensor.type == "gripper":
            reading = self._supervisor.jaws[sensor.name].holding
        elif sensor.type == "bumper":
            reading = self._supervisor.bumped(sensor)
        else:
            reading = self._devices[sensor.name].sample(output.get_subscription_count() > 0, time)
        if reading is not None:
            output.publish(SENSOR_MESSAGES[sensor.type].fill(reading, sensor, header))

    def _publish_view(self, camera: Sensor, header: Any) -> None:
        """Where a camera looks, and through what lens."""
        angle = self._pans[camera.name].encoder.getValue() if camera.name in self._pans else math.nan
        if math.isfinite(angle):
            turned = Transform.from_pose(camera.pose @ Pose(yaw=angle), camera.height)
            self._tf.send(header.stamp, {(self.frames.base_frame, camera.frame): turned})
            self._outputs[beside(camera.topic, "pan")].publish(Float64(data=angle))
        self._outputs[beside(camera.topic, "camera_info")].publish(camera_info(camera, header))

    def _publish_truth(self, header: Any) -> None:
        supervisor = self._supervisor
        chairs = list(supervisor.scene.chairs)
        if chairs and self._is_news("chairs", chairs):
            poses = list(map(convert.to_pose, chairs))
            self._outputs["ground_truth/chairs"].publish(PoseArray(header=header, poses=poses))
        if self._is_news("contacts", supervisor.contacts):
            self.health.values["contacts"] = supervisor.contacts
            self._outputs["contacts"].publish(UInt32(data=supervisor.contacts))
        truth = Odometry(header=header, child_frame_id=self.frames.base_frame)
        convert.to_pose(supervisor.pose, truth.pose.pose)
        truth.twist.twist.linear.x, truth.twist.twist.angular.z = map(float, supervisor.velocity)
        self._outputs["ground_truth"].publish(truth)

    def _is_news(self, key: str, value: Any) -> bool:
        old, self._latched[key] = self._latched.get(key), value
        return value != old
