import bz2
import gzip
import lzma
import math

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from robolab_ros.core.errors import InputError
from robolab_ros.formats.recordings import Selection, open_recording

KINDS = ["ros1", "ros1-BZ2", "ros1-LZ4", "SQLITE3", "MCAP", "SQLITE3-FILE", "SQLITE3-MESSAGE", "MCAP-STORAGE"]
TF = "tf2_msgs/msg/TFMessage"


def flaser(stamp, x=0.0, count=181):
    return f"FLASER {count} 81.83 {'2.0 ' * (count - 1)}{x + 0.2} 0 0 {x} 0 0 {stamp} host 0\n"


class Messages:
    def __init__(self, ros1):
        self.store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
        if ros1:
            self.store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF))
        self.sequence = [0] if ros1 else []

    def new(self, name, *fields):
        package, _, kind = name.rpartition("/")
        return self.store.types[f"{package or 'geometry_msgs'}/msg/{kind}"](*fields)

    def header(self, time, frame):
        stamp = self.new("builtin_interfaces/Time", *divmod(round(time * 1e9), 10**9))
        return self.new("std_msgs/Header", *self.sequence, stamp, frame)

    def link(self, time, parent, child, x, rotation=(0, 0, 0, 1)):
        transform = self.new("Transform", self.new("Vector3", x, 0, 0), self.new("Quaternion", *rotation))
        return self.new(
            "tf2_msgs/TFMessage", [self.new("TransformStamped", self.header(time, parent), child, transform)]
        )

    def odometry(self, time, x):
        pose = self.new("Pose", self.new("Point", x, 0, 0), self.new("Quaternion", 0, 0, 0, 1))
        twist = self.new("Twist", *[self.new("Vector3", 0, 0, 0)] * 2)
        parts = (
            self.new("PoseWithCovariance", pose, np.zeros(36)),
            self.new("TwistWithCovariance", twist, np.zeros(36)),
        )
        return self.new("nav_msgs/Odometry", self.header(time, "odom"), "base_link", *parts)

    def scan(self, time):
        ranges = np.random.default_rng(round(time * 10)).uniform(1, 5, 2000).astype("f4")
        return self.new(
            "sensor_msgs/LaserScan",
            self.header(time, "/laser"),
            0,
            2,
            0.001,
            0,
            0,
            0.1,
            9,
            ranges,
            ranges[:0],
        )


def write_bag(folder, kind="MCAP", odometry="tf", topics=("/scan",), times=range(10, 20), silent=()):
    """The robot is at x = time. Each scan comes before its odometry, and the upside-down mount after all."""
    storage, _, compression = kind.partition("-")
    make, path = Messages(storage == "ros1"), folder / "run.bag"
    if storage == "ros1":
        writer = rosbag1.Writer(path)
        writer.chunk_threshold = 20_000
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage])
        if compression:
            writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    messages = []
    for time in times:
        messages += [(topic, make.scan(time - 0.25)) for topic in topics]
        if odometry == "tf":
            messages += [
                ("/tf", make.link(time, "odom", "base_link", time)),
                ("/tf", make.link(time, "map", "odom", 7)),
            ]
        elif odometry:
            messages.append((odometry, make.odometry(time, time)))
    messages.append(("/tf_static", make.link(0, "base_link", "laser", 0.2, (1, 0, 0, 0))))
    serialize, connections = make.store.serialize_ros1 if storage == "ros1" else make.store.serialize_cdr, {}
    with writer:
        for topic in silent:
            writer.add_connection(topic, "sensor_msgs/msg/LaserScan", typestore=make.store)
        for order, (topic, message) in enumerate(messages, 1):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=make.store)
            writer.write(connections[topic], order, serialize(message, message.__msgtype__))
    return path


@pytest.mark.parametrize(("kind", "odometry"), [*((kind, "tf") for kind in KINDS), ("MCAP", "/wheels")])
def test_scans_get_their_mount_and_the_pose_at_their_stamp(tmp_path, caplog, kind, odometry):
    recording = open_recording(write_bag(tmp_path, kind, odometry))
    readings = list(recording)
    assert recording.total == 10 and recording.has_odometry and not caplog.text
    assert [pose.x for _, pose in readings] == pytest.approx([10, *np.arange(10.75, 19)])
    assert readings[0].scan.mount == ((0.2, 0, 0), (1, 0, 0, 0))


@pytest.mark.parametrize("kind", ["ros1", "ros1-BZ2", "ros1-LZ4", "SQLITE3", "MCAP"])
def test_a_cut_off_bag_gives_what_it_has(tmp_path, caplog, kind):
    path = write_bag(tmp_path, kind, times=range(10, 310 if kind == "SQLITE3" else 50))
    whole = list(open_recording(path))
    file = next(path.glob("run.bag*")) if path.is_dir() else path
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 6 // 10])
    part = list(open_recording(file))
    assert 0.4 < len(part) / len(whole) < 0.7 and caplog.text.count("cut off") == 1
    assert all(np.array_equal(a.scan.ranges, b.scan.ranges) for a, b in zip(part, whole, strict=False))


def test_options_choose_among_topics_and_scans(tmp_path, caplog):
    path = write_bag(tmp_path, topics=("/front", "/rear"), odometry=None)
    assert not open_recording(path).has_odometry and "--scan-topic chooses" in caplog.text
    chosen = list(open_recording(path, Selection(first=2, count=3, scan_topic="rear")))
    assert [(scan.stamp, pose) for scan, pose in chosen] == [(11.75, None), (12.75, None), (13.75, None)]
    for wrong, hint in [
        (Selection(scan_topic="/frnt"), "did you mean '/front'"),
        (Selection(base_frame="base_lnk"), "did you mean 'base_link'"),
        (Selection(odom_frame="odom"), "no frame 'odom'"),
        (Selection(odom_topic="odom"), "no odom topic"),
        (Selection(first=10), "no scan 10"),
    ]:
        with pytest.raises(InputError, match=hint):
            open_recording(path, wrong)


def test_time_that_starts_again_within_a_bag(tmp_path):
    readings = list(open_recording(write_bag(tmp_path, times=[100, 101, 102, 10, 11, 12])))
    assert len(readings) == 6 and [pose.x for _, pose in readings[-2:]] == [10.75, 11.75]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_a_carmen_log_keeps_its_order(tmp_path, pack):
    (tmp_path / "log").write_bytes(pack(f"# note\nODOM 1 2 3\n{flaser(5.0)}{flaser(4.0, 1.0, 360)}".encode()))
    (first, _), (second, pose) = open_recording(tmp_path / "log")
    assert (first.stamp, second.stamp, pose.x) == (5.0, 4.0, 1.0)
    assert np.degrees([first.angles[-1], second.angles[-1]]) == pytest.approx([90, 89.5])
    assert (
        first.mount.pose.x == pytest.approx(0.2)
        and first.beams().no_return.tolist() == [True] + [False] * 180
    )


def test_robotlaser_lines(tmp_path):
    (tmp_path / "log").write_text(
        "ROBOTLASER1 0 -1 2 1 8 0.1 0 3 1 2 8 1 99 1.1 2 0 1 2 0 0 0 0 0 0 12.5 host 0\n"
    )
    [(scan, pose)] = open_recording(tmp_path / "log")
    assert pose == (1, 2, 0) and scan.stamp == 12.5 and scan.beams().hit.tolist() == [True, True, False]


def test_damaged_lines_are_left_out(tmp_path, caplog):
    (tmp_path / "log").write_text(flaser(1) + flaser(2, math.nan) + flaser(3) + flaser(4)[:-30])
    assert [scan.stamp for scan, _ in open_recording(tmp_path / "log")] == [1, 3]
    assert "line 2" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xff\x00 hello", "not a CARMEN log"),
        (b"ODOM 1 2 3", "only ODOM"),
        (b"\x89MCAP0\r\n", "cut off"),
    ],
)
def test_other_files_are_refused(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=f"file: .*{cause}"):
        open_recording(tmp_path / "file")


def test_real_bags(data):
    for name, count in {"ros1_neato_square_dance.bag": 99, "ros2_neato_drive_square": 185}.items():
        readings = list(open_recording(data / "bags" / name))
        assert len(readings) == count and abs(readings[0].scan.mount.pose.yaw) == pytest.approx(
            math.pi, abs=1e-4
        )
    with pytest.raises(InputError, match=r"no LaserScan.*/amcl_pose"):
        open_recording(data / "bags/ros2_nav2_turtlebot_noscan.mcap")


@pytest.mark.parametrize("kind", ["ros1", "ros1-BZ2"])
@pytest.mark.parametrize("misstate", [lambda size: 0, lambda size: 2 * size, lambda size: 2**31])
def test_an_old_index_that_misstates_its_length_is_passed_over(tmp_path, caplog, kind, misstate):
    path = write_bag(tmp_path, kind)
    data, start, changed = bytearray(path.read_bytes()), 13, 0
    while start < len(data):
        end = start + 4 + int.from_bytes(data[start : start + 4], "little")
        size = int.from_bytes(data[end : end + 4], "little")
        if b"op=\x04" in data[start:end]:
            data[end : end + 4], changed = misstate(size).to_bytes(4, "little"), changed + 1
        start = end + 4 + size
    path.write_bytes(data)
    assert changed > 3
    assert len(list(open_recording(path))) == 10
    assert not caplog.text


@pytest.mark.parametrize("kind", ["ros1", "SQLITE3", "MCAP"])
def test_a_scan_topic_without_messages_is_called_empty(tmp_path, kind):
    with pytest.raises(InputError, match="topic /scan is empty"):
        open_recording(write_bag(tmp_path, kind, topics=(), silent=("/scan",)))
    (tmp_path / "other").mkdir()
    path = write_bag(tmp_path / "other", kind, silent=("/rear",))
    assert open_recording(path).total == 10
    with pytest.raises(InputError, match="topic /rear is empty"):
        open_recording(path, Selection(scan_topic="rear"))


def test_a_real_turtlebot3_sweeps_backward_for_a_whole_period(data):
    recording = open_recording(data / "bags/ros2_turtlebot3_ring", Selection(count=130))
    readings = list(recording)
    assert recording.sweep_timing == pytest.approx((-0.2, -0.09), abs=0.03)
    assert max(np.ptp(scan.motion[:, 2]) for scan, _ in readings if scan.motion is not None) > 0.1
