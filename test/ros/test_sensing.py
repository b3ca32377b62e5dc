"""ScanReader and ObstacleSources, in a node that only listens."""

import math
from dataclasses import replace

import numpy as np
import pytest
from sensor_msgs.msg import Range
from std_msgs.msg import Bool

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.scan import Scan
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.sensing.obstacle_sources import ObstacleSources, SourceOptions
from robolab_ros.ros.sensing.scans import SweepOptions
from robolab_ros.ros.tf import TfListener
from support.hostile import spoilers
from support.sweeping import ROOM, Drive, distance_to

AHEAD_AND_BEHIND = np.array([[1.0, 0.0], [-1.0, 0.0]])


class Listener(BaseNode):
    executable = "listener"
    source_options = Declared(SourceOptions)
    sweep = Declared(SweepOptions)

    def __init__(self, **options):
        super().__init__(**options)
        self.seen = []
        self.sources = ObstacleSources(
            self, TfListener(self), self.seen.append, Frames, lambda: Footprint.disc(0.2)
        )


def start(bench, **parameters):
    node = bench.start(Listener, **parameters)
    mounts = {"front": Pose(0.1), "rear": Pose(-0.1, 0, math.pi), "camera": Transform((0.1, 0.0, 0.3))}
    bench.send_tf({("base_link", name): mount for name, mount in mounts.items()}, static=True)
    return node


def tick(bench, seconds=0.1):
    bench.jump(bench.time + seconds)
    bench.send_tf({("odom", "base_link"): Pose()})


def half_scan(bench, frame, age=0.0):
    scan = Scan(np.full(61, 2.0), -1.5, 0.05, 0.05, 5.0)
    bench.publish("scan", convert.to_scan(scan, bench.header(frame, bench.time - age)))


def test_two_lidars_on_one_topic_both_count_and_each_can_go_silent(bench):
    node = start(bench)
    tick(bench)
    for _ in range(4):
        tick(bench)
        half_scan(bench, "rear")
        half_scan(bench, "front", age=0.04)
    assert [seen.source for seen in node.seen] == ["scan rear", "scan front"] * 4
    assert not node.sources.silent()
    for _ in range(5):
        tick(bench)
        half_scan(bench, "rear")
    (blind,) = node.sources.silent()
    assert blind.contains(AHEAD_AND_BEHIND).tolist() == [True, False]
    assert blind.reason == "no fresh scan from 'front' on /scan"
    assert not node.sources.complaint()
    tick(bench, 0.5)
    assert "'rear'" in node.sources.complaint()


def test_a_cloud_a_sonar_and_a_bumper_give_beams_in_the_base_frame(bench):
    node = start(bench, scan_topics="", cloud_topics="depth", range_topics="sonar", bumper_topics="bump")
    assert node.sources.complaint() == "waiting for /depth; waiting for /sonar"
    tick(bench)
    cloud = {"x": [1.0, 0.5, 0.7, math.nan] * 3, "y": [0.0] * 12, "z": [0.05, -0.3, 0.6, 0.0] * 3}
    bench.publish("depth", convert.to_table(cloud, bench.header("camera")))
    bench.publish("sonar", Range(header=bench.header("rear"), field_of_view=0.2, max_range=2.0, range=0.6))
    bench.publish("bump", Bool(data=True))
    middles = {seen.kind: seen.beams.points[len(seen.beams.points) // 2] for seen in node.seen}
    assert middles["cloud"] == pytest.approx((1.1, 0), abs=0.01)
    assert middles["range"] == pytest.approx((-0.7, 0), abs=0.01)
    assert middles["bumper"] == pytest.approx((0.21, 0), abs=0.01)
    assert not node.sources.silent()


@pytest.mark.parametrize("floor", ["base_footprint", "odom"])
def test_a_clouds_heights_count_from_the_floor(bench, floor):
    node = start(bench, scan_topics="", cloud_topics="depth", min_obstacle_height=0.06)
    bench.jump(bench.time + 0.1)
    links = {(floor, "base_link"): Transform((0.0, 0.0, 0.2))}
    bench.send_tf(links if floor == "odom" else links | {("odom", floor): Pose()})
    cloud = {"x": [1.0, 0.5] * 3, "y": [0.0] * 6, "z": [-0.4, -0.5] * 3}  # 10 cm up, and on the floor
    bench.publish("depth", convert.to_table(cloud, bench.header("camera")))
    assert node.seen[-1].beams.points == pytest.approx(np.array([[1.1, 0]]), abs=0.01)


def test_scans_from_a_wrong_clock_are_named_with_the_offset(bench):
    node = start(bench)
    for _ in range(15):
        tick(bench)
        half_scan(bench, "front", age=-4.0)
    assert "the sender's clock is 4.0 s ahead" in node.sources.complaint()
    assert "the sender's clock is 4.0 s ahead" in bench.said(node)


def play(bench, drive, scan_at):
    """Odometry at 25 Hz, and each scan 0.2 s after its stamp."""
    for step in range(1, round((drive.track[0, -1] - 100) / 0.04)):
        bench.jump(100 + 0.04 * step)
        bench.send_tf({("odom", "base_link"): drive.odometry.pose(bench.time)})
        if step % 5 == 0 and step > 5:
            stamp = bench.time - 0.2
            bench.publish("scan", convert.to_scan(scan_at(stamp), bench.header("base_link", stamp)))


@pytest.mark.parametrize(("deskew", "straight"), [("auto", True), ("given", True), ("message", False)])
def test_walls_are_straight_though_the_lidar_does_not_state_its_sweep(bench, deskew, straight):
    node, drive = start(bench, deskew=deskew, sweep_time=0.2), Drive([(0.8, 0, 0), (1.6, 0.3, 1.5)])
    play(bench, drive, lambda stamp: drive.scan(stamp, 0.2, 0.1))
    last = node.seen[-1]
    assert (np.percentile(distance_to(ROOM, last.pose.apply(last.beams.points)), 90) < 0.04) == straight


def test_a_frozen_lidar_is_named(bench):
    node, drive = start(bench), Drive([(1.6, 0.3, 0)])
    first = drive.scan(100.0)
    play(bench, drive, lambda stamp: replace(first, stamp=stamp))
    assert "the lidar is frozen" in node.sources.complaint()


@pytest.mark.parametrize("topic", ["depth", "sonar"])
def test_no_spoilt_field_of_a_cloud_or_a_range_crashes_it(bench, topic):
    node = start(bench, cloud_topics="depth", range_topics="sonar")
    tick(bench)
    sound = {
        "depth": convert.to_table({axis: [1.0, 0.5, 0.0] for axis in "xyz"}, bench.header("camera")),
        "sonar": Range(header=bench.header("rear"), field_of_view=0.2, max_range=2.0, range=0.6),
    }[topic]
    for _, spoil in spoilers(sound):
        bench.publish(topic, spoil(sound))
    assert all(np.isfinite(seen.beams.points).all() for seen in node.seen)
    node.seen.clear()
    bench.publish(topic, sound)
    assert len(node.seen) == 1


def test_a_sensor_that_is_never_heard_is_named_with_the_way_to_leave_it_out(bench):
    node = start(bench, scan_topics="scan base/scan", cloud_topics="/depth")
    for _ in range(50):
        tick(bench)
        half_scan(bench, "front")
    assert "--set listener.optional_topics=/base/scan,/depth" in bench.said(node)
    assert len(node.sources.silent()) == 2
    assert bench.set(node, optional_topics="/base/scan,/depth").successful and not node.sources.silent()
