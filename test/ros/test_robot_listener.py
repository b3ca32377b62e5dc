"""The check of a live robot, whose faults the test plants."""

import time

import numpy as np
from geometry_msgs.msg import TwistStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Scan
from robolab_ros.formats.recordings.findings import PROBLEM, findings
from robolab_ros.formats.recordings.robot_draft import draft_robot_file
from robolab_ros.formats.robots import load_robot
from robolab_ros.ros.messages import convert
from robolab_ros.ros.sensing.robot_listener import RobotListener
from robolab_ros.ros.tf import TfPublisher
from support.bench import Probe


def test_a_late_clock_other_frames_and_a_stamped_base_are_found(tmp_path):
    with private_domain(), Graph(in_step=False) as graph:
        robot, commands = graph.add(Probe, name="base"), []
        robot.subscribe(TwistStamped, "cmd_vel", commands.append)
        scans = robot.publisher(
            LaserScan, "lidar/scan", QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
        )
        tf, listener = TfPublisher(robot), RobotListener(graph.add(Probe))
        tf.send_static({("chassis", "laser"): Pose(0.2, 0, 0)})
        deadline = time.monotonic() + 120
        while True:
            listener.discover()
            stamp = convert.to_stamp(time.time() - 500)
            tf.send(stamp, {("wheel_odom", "chassis"): Pose()})
            scans.publish(
                convert.to_scan(Scan(np.ones(90), -1.5, 0.033, 0.1, 9.0), robot.header("laser", stamp))
            )
            for _ in range(10):
                graph.serve(0.002)
            seen = listener.inspection()
            if seen.lidars and seen.links and seen.mount("chassis", "laser"):
                break
            assert time.monotonic() < deadline
    found = findings(seen)
    said = "\n".join(finding.text for finding in found)
    assert {finding.subject for finding in found if finding.level == PROBLEM} == {"clock"}
    assert "the clock of /lidar/scan is 50" in said
    assert "base takes TwistStamped on /cmd_vel" in said
    assert "/lidar/scan is best effort" in said
    assert "-r scan:=/lidar/scan" in said
    assert not commands
    (tmp_path / "robot.yaml").write_text(draft_robot_file(seen))
    draft = load_robot(tmp_path / "robot.yaml")
    assert draft.sensors[0].pose == (0.2, 0, 0)
    assert draft.defaults_for("localizer").items() >= {
        ("base_frame_id", "chassis"),
        ("odom_frame_id", "wheel_odom"),
    }
