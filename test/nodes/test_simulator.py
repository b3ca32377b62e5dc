import math
import time

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PointStamped, PoseArray, Twist, Vector3, Vector3Stamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import CameraInfo, Illuminance, Image, Imu, JointState, Range
from std_msgs.msg import Bool, Float64, UInt32

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.perception.blobs import find_blobs
from robolab_ros.nodes.simulation.simulator import SimulatorNode
from robolab_ros.ros.messages.images import from_image
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener
from support.bench import Probe

WORLD = """
robot: {pose: [0, 0, 0]}
walls: [[[-1, 0.06], [3, 0.06]]]
beacons: [{at: [0.4, 0], colour: red}]
"""


def start(bench, tmp_path, robot, world):
    (tmp_path / "world.yaml").write_text(world)
    return bench.start(SimulatorNode, robot=robot, world=str(tmp_path / "world.yaml"))


def run(bench, node, seconds, speed=0.0):
    for _ in range(round(seconds / 0.05)):
        bench.publish("cmd_vel", Twist(linear=Vector3(x=speed)))
        node.step()
        bench.graph.settle()


def test_an_epuck_has_the_topics_and_types_of_webots(bench, tmp_path):
    kinds = {
        "ps5": Range,
        "ps2": Range,
        "gs1": Range,
        "ls0": Illuminance,
        "camera/image_color": Image,
        "camera/camera_info": CameraInfo,
        "imu": Imu,
        "compass/north_vector": Vector3Stamped,
        "gps": PointStamped,
    }
    heard = {topic: bench.listen(kind, topic) for topic, kind in kinds.items()}
    tf = TfListener(bench.probe)
    run(bench, start(bench, tmp_path, "epuck", WORLD), 0.3)
    last = {topic: messages[-1] for topic, messages in heard.items()}
    assert (last["ps5"].range, last["ps2"].range) == (pytest.approx(0.029, abs=0.003), math.inf)
    assert tf.pose("base_link", last["ps5"].header.frame_id) == pytest.approx(
        (0, 0.031, math.pi / 2), abs=1e-4
    )
    assert last["gs1"].range == pytest.approx(0.00325, abs=2e-4)
    assert last["ls0"].illuminance == pytest.approx(0.05, rel=0.05)
    assert last["camera/image_color"].encoding == "bgra8"
    assert find_blobs(from_image(last["camera/image_color"]), "red")[0].x == last["camera/camera_info"].k[2]
    assert last["imu"].linear_acceleration.z == pytest.approx(9.81, abs=0.2)
    assert last["compass/north_vector"].vector.y == pytest.approx(1, abs=0.01)
    assert last["gps"].point.z == pytest.approx(0.05, abs=0.02)


def test_commands_move_it_until_a_contact(bench, tmp_path):
    truth, joints = bench.listen(Odometry, "ground_truth"), bench.listen(JointState, "joint_states")
    contacts, bumps = bench.listen(UInt32, "contacts", LATCHED), bench.listen(Bool, "bumper")
    node = start(bench, tmp_path, "epuck", WORLD)
    run(bench, node, 3.2, speed=0.125)
    assert truth[-1].pose.pose.position.x == pytest.approx(0.343, abs=0.002)
    assert joints[-1].position == pytest.approx([0.343 / 0.02] * 2, rel=0.02)
    assert [message.data for message in contacts] == [0, 1]
    assert (bumps[0].data, bumps[-1].data) == (False, True)
    run(bench, node, 0.05, speed=math.nan)
    bench.wait(1.1)
    assert "must be finite" in bench.said(node)


def test_the_pan_and_the_gripper_take_plain_topics(bench, tmp_path):
    pans, holding = bench.listen(Float64, "camera/pan"), bench.listen(Bool, "gripper/holding")
    chairs, tf = bench.listen(PoseArray, "ground_truth/chairs", LATCHED), TfListener(bench.probe)
    node = start(bench, tmp_path, "pioneer", "robot: {pose: [0, 0, 0]}\nchairs: [[0.54, 0, 0]]")
    bench.publish("camera/pan_command", Float64(data=-0.5))
    bench.publish("gripper/close", Bool(data=True))
    run(bench, node, 1.0)
    assert (holding[0].data, holding[-1].data) == (False, True)
    assert pans[-1].data == pytest.approx(-0.5) == tf.pose("base_link", "camera").yaw
    run(bench, node, 1.0, speed=0.2)
    assert chairs[-1].poses[0].position.x == pytest.approx(0.7, abs=0.04)


def test_time_starts_only_once_the_awaited_nodes_have_found_each_other():
    with private_domain(), Graph(in_step=False) as graph:
        node = graph.add(SimulatorNode, {"wait_for": "left,right", "use_sim_time": True})
        reports = graph.add(Probe).publisher(DiagnosticArray, "diagnostics")

        def report_until(message, **found):
            statuses = [
                DiagnosticStatus(name=name, values=[KeyValue(key="found", value=others)])
                for name, others in found.items()
            ]
            deadline = time.monotonic() + 300
            while node.health.status().message != message:
                assert time.monotonic() < deadline
                reports.publish(DiagnosticArray(status=statuses))
                for _ in range(10):
                    graph.serve(0.01)

        report_until("waiting for left", left="left,simulator", right="left,right,simulator")
        assert node.simulation.time == 0
        report_until("running", left="left,right,simulator")
        assert node.simulation.time > 0
