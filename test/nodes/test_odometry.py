import math
import signal
import time

import numpy as np
import pytest
from geometry_msgs.msg import PointStamped, PoseWithCovarianceStamped, Vector3Stamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import start_process
from robolab_ros.bringup.stack import NodeDescription
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.nodes.odometry import OdometryNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fixes import to_estimate
from robolab_ros.ros.tf import TfListener
from support.bench import Bench, Probe

RADIUS = 0.038
WHEELS = ["left_wheel_joint", "right_wheel_joint"]


@pytest.fixture(autouse=True)
def resume_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    return tmp_path / "robolab_ros" / "resume"


class Wheels:
    """Publishes joint_states, and hears odom."""

    def __init__(self, bench):
        self.bench, self.rolled = bench, 40.0
        self.heard = bench.listen(Odometry, "odom")

    def send(self, names, angles, time=None):
        message = JointState(header=self.bench.header("", time), name=names, position=angles)
        self.bench.publish("joint_states", message)

    def drive(self, distance, steps=10):
        for _ in range(steps):
            self.rolled += distance / steps
            self.bench.wait(0.05)
            self.send(WHEELS, [self.rolled / RADIUS] * 2)

    @property
    def pose(self):
        return convert.from_pose(self.heard[-1].pose.pose)


def started(bench, **parameters):
    wheels, node = Wheels(bench), bench.start(OdometryNode, **parameters)
    wheels.drive(0.0, 1)
    return wheels, node


def test_pose_speed_covariance_and_tf(bench):
    tf = TfListener(bench.probe)
    wheels, _ = started(bench, initial_pose=[1.0, 2.0, math.pi / 2], publish_correction=True)
    wheels.drive(0.1)
    last = wheels.heard[-1]
    assert wheels.pose == pytest.approx((1.0, 2.1, math.pi / 2))
    assert (last.header.frame_id, last.child_frame_id) == ("odom", "base_link")
    assert last.twist.twist.linear.x == pytest.approx(0.2)
    assert last.pose.covariance[35] > 1.5 * wheels.heard[5].pose.covariance[35] > 0
    assert all(last.twist.covariance[[0, 7, 35]] > 0)
    assert tf.pose("map", "base_link", last.header.stamp) == pytest.approx(wheels.pose)


def test_joints_in_any_order_under_other_names_and_among_others(bench):
    wheels, node = Wheels(bench), bench.start(OdometryNode)
    wheels.send(["left wheel motor", "right wheel motor"], [500.0, -70.0])
    wheels.send(["elbow"], [1.0])
    bench.wait(0.05)
    wheels.send(["caster", "right wheel motor", "left wheel motor"], [9.0, -69.7, 500.3])
    assert wheels.pose == pytest.approx((0.3 * RADIUS, 0.0, 0.0))
    assert "refused" not in bench.said(node)


@pytest.mark.parametrize(
    ("names", "angles", "cause"),
    [(WHEELS, [math.nan, 0.0], "finite"), (WHEELS, [1e308, -1e308], "finite"), ([], [], "no joint")],
)
def test_bad_joints_change_nothing(bench, names, angles, cause):
    wheels, node = started(bench)
    wheels.send(names, angles, bench.time + 0.01)
    wheels.drive(0.1)
    assert cause in bench.said(node)
    assert wheels.pose == pytest.approx((0.1, 0.0, 0.0))


def test_a_late_message_is_dropped(bench):
    wheels, _ = started(bench)
    wheels.drive(0.1)
    wheels.send(WHEELS, [(wheels.rolled - 0.03) / RADIUS] * 2, bench.time - 0.15)
    assert wheels.pose.x == pytest.approx(0.1)


@pytest.mark.parametrize("jump", [-50.0, -0.5, 5000.0])
def test_no_travel_is_lost_when_the_clock_jumps(bench, jump):
    wheels, _ = started(bench)
    wheels.drive(0.1)
    bench.jump(bench.time + jump)
    wheels.drive(0.1)
    assert wheels.pose == pytest.approx((0.2, 0.0, 0.0))


def position(bench, x, y):
    return PointStamped(header=bench.header("gps"), point=convert.to_point((x, y)))


def north(bench, x, y):
    message = Vector3Stamped(header=bench.header(""))
    message.vector.x, message.vector.y = x, y
    return message


def whole(bench, pose, frame="map", variance=1e-4):
    return to_estimate(pose, variance * np.eye(3), bench.header(frame))


@pytest.mark.parametrize(
    ("topic", "fix", "expected"),
    [
        ("pose_fix", lambda bench: whole(bench, Pose(3.0, 4.0, 1.0)), (3.0, 4.0, 1.0)),
        ("position_fix", lambda bench: position(bench, 3.0, 4.0), (3.0, 4.0, 0.0)),
        ("compass_fix", lambda bench: north(bench, 1.0, 0.0), (0.1, 0.0, math.pi / 2)),
    ],
)
def test_a_fix_moves_the_odom_frame_and_not_the_odometry(bench, topic, fix, expected):
    tf, corrected = TfListener(bench.probe), bench.listen(PoseWithCovarianceStamped, "corrected_pose")
    wheels, _ = started(bench, publish_correction=True)
    wheels.drive(0.1)
    bench.publish(topic, fix(bench))
    wheels.drive(0.0, 1)
    assert wheels.pose == pytest.approx((0.1, 0.0, 0.0))
    assert tf.pose("map", "base_link") == pytest.approx(expected, abs=1e-9)
    assert convert.from_pose(corrected[-1].pose.pose) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("topic", "fix", "cause"),
    [
        ("pose_fix", lambda bench: whole(bench, Pose(1.0), "laser"), "in the frame 'map'"),
        ("pose_fix", lambda bench: whole(bench, Pose(1.0), variance=math.nan), "finite"),
        ("pose_fix", lambda bench: whole(bench, Pose(1.0), variance=1e300), "tells nothing"),
        ("position_fix", lambda bench: position(bench, math.inf, 0.0), "finite"),
        ("compass_fix", lambda bench: north(bench, 0.0, 0.0), "must be a direction"),
    ],
)
def test_a_bad_fix_is_refused(bench, topic, fix, cause):
    tf = TfListener(bench.probe)
    wheels, node = started(bench, publish_correction=True)
    bench.publish(topic, fix(bench))
    wheels.drive(0.0, 1)
    assert cause in bench.said(node)
    assert tf.pose("map", "odom") == Pose()


def test_a_restart_keeps_pose_and_correction_and_counts_the_travel_meanwhile(bench):
    corrected = bench.listen(PoseWithCovarianceStamped, "corrected_pose")
    wheels, node = started(bench)
    wheels.drive(0.1)
    bench.publish("pose_fix", whole(bench, Pose(5.0, 5.0, math.pi / 2)))
    wheels.drive(0.0, 1)
    before = wheels.heard[-1].pose.covariance
    bench.graph.remove(node)
    wheels.drive(0.5, 40)
    bench.start(OdometryNode)
    wheels.drive(0.0, 1)
    assert wheels.pose == pytest.approx((0.6, 0.0, 0.0))
    assert wheels.heard[-1].pose.covariance[35] == pytest.approx(6 * before[35], rel=0.01)
    assert convert.from_pose(corrected[-1].pose.pose) == pytest.approx((5.0, 5.5, math.pi / 2))


@pytest.mark.parametrize("change", ["resume", "initial_pose", "time", "damage"])
def test_a_restart_begins_afresh(bench, resume_folder, change):
    wheels, node = started(bench)
    wheels.drive(0.1)
    bench.graph.remove(node)
    if change == "time":
        bench.jump(1.0)
    if change == "damage":
        (file,) = resume_folder.iterdir()
        file.write_bytes(file.read_bytes()[:160] + b"?" + file.read_bytes()[161:])
    given = {"resume": {"resume": False}, "initial_pose": {"initial_pose": [0.0, 1.0, 0.0]}}
    bench.start(OdometryNode, **given.get(change, {}))
    wheels.drive(0.0, 1)
    assert wheels.pose.x == 0.0


def test_a_new_run_in_the_same_domain_does_not_take_the_old_pose(resume_folder):
    with private_domain():
        for start in (100.0, 200.0):
            with Graph(in_step=True) as graph:
                bench = Bench(graph)
                bench.jump(start)
                wheels, _ = started(bench)
                wheels.drive(0.1)
                assert wheels.pose.x == pytest.approx(0.1)
    assert len(list(resume_folder.iterdir())) == 1


def test_it_runs_where_nothing_can_be_saved(bench, resume_folder):
    resume_folder.parent.write_text("a file in the folder's place")
    wheels, node = started(bench)
    wheels.drive(0.1)
    assert wheels.pose.x == pytest.approx(0.1)
    assert "a restart will begin afresh" in bench.said(node)


def test_a_process_carries_on_after_sigkill(tmp_path):
    with private_domain(), Graph(in_step=False) as graph:
        probe, heard = graph.add(Probe), []
        joints = probe.publisher(JointState, "joint_states")
        probe.subscribe(Odometry, "odom", heard.append)

        def x_once_heard(angle):
            sent, deadline = probe.now(), time.monotonic() + 120
            while not heard or convert.seconds(heard[-1].header.stamp) < sent:
                assert time.monotonic() < deadline
                joints.publish(JointState(header=probe.header(""), name=WHEELS, position=[angle, angle]))
                graph.serve(0.05)
            return heard[-1].pose.pose.position.x

        travelled = []
        for angles in ([50.0, 51.0], [53.0]):
            process = start_process(
                NodeDescription("odometry", "odometry", {"resume": True}, {}), "", tmp_path, "error"
            )
            try:
                travelled += map(x_once_heard, angles)
            finally:
                process.send_signal(signal.SIGKILL)
                process.wait()
    assert travelled == pytest.approx([0.0, RADIUS, 3 * RADIUS])


@pytest.mark.parametrize("angles", [[], [math.nan] * 2])
def test_speeds_without_angles_are_integrated_and_calibrated(bench, angles):
    bench.start(OdometryNode, distance_scale=1.1, turn_per_metre=0.2)
    wheels = Wheels(bench)
    for _ in range(21):
        bench.wait(0.05)
        message = JointState(
            header=bench.header(""), name=WHEELS, position=angles, velocity=[0.2 / RADIUS] * 2
        )
        bench.publish("joint_states", message)
    assert wheels.pose == pytest.approx(Pose().advance(0.22, 0.04))


def test_a_gyro_that_is_mounted_upside_down_shows_a_turn_that_the_wheels_missed(bench):
    wheels, node = started(bench, imu_topic="imu")
    bench.send_tf({("base_link", "imu"): Transform.from_pose(Pose(0.1, 0, 1), roll=math.pi)}, static=True)
    for rate in [0.0] * 30 + [0.5] * 20 + [0.0]:
        message = Imu(header=bench.header("imu"))
        message.angular_velocity.z = 0.02 - rate
        bench.publish("imu", message)
        wheels.drive(0.0, 1)
    assert wheels.pose == pytest.approx(Pose(yaw=0.5), abs=0.01) and "the wheels slip" in bench.said(node)
    assert node.health.values["gyro bias"] == "-0.0200 rad/s"
