import math

import numpy as np
import pytest
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.openings import Kind
from robolab_ros.nodes.line_extractor import LineExtractorNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.openings import from_openings
from support.rooms import box, look

MOUNT = Pose(-0.084, 0.0, math.pi)
WALL, BUCKET = [[1, -1, 1, 1]], (0.0, 0.8, 0.13)
ENDS = ("x1", "y1", "x2", "y2")


def send_scan(bench, walls=WALL, circles=(BUCKET,)):
    message = convert.to_scan(look(walls, MOUNT, circles=circles)[0], bench.header("laser"))
    bench.publish("scan", message)
    return message


def test_shapes_wait_for_the_mount_and_come_in_the_base_frame_with_the_scans_stamp(bench):
    bench.start(LineExtractorNode)
    segments, circles = bench.listen(PointCloud2, "segments"), bench.listen(PointCloud2, "circles")
    markers = bench.listen(MarkerArray, "markers")
    scan = send_scan(bench)
    bench.wait(0.1)
    assert not segments
    bench.send_tf({("base_link", "laser"): MOUNT}, static=True)
    bench.wait(0.1)
    assert (segments[0].header.frame_id, segments[0].header.stamp) == ("base_link", scan.header.stamp)
    assert convert.from_table(segments[0], ENDS) == pytest.approx(np.array(WALL), abs=0.04)
    assert 0 < convert.from_table(segments[0], ["offset_sigma"])[0, 0] < 0.005
    assert convert.from_table(circles[0], ("x", "y", "radius"))[0] == pytest.approx(BUCKET, abs=1e-3)
    assert [len(marker.points) for marker in markers[0].markers[:2]] == [2, 48]


def test_without_a_base_frame_it_needs_no_tf_and_an_empty_scan_gives_empty_tables(bench):
    bench.start(LineExtractorNode, base_frame="")
    circles = bench.listen(PointCloud2, "circles")
    send_scan(bench)
    send_scan(bench, [], [])
    assert circles[0].header.frame_id == "laser"
    assert convert.from_table(circles[0], "xy")[0] == pytest.approx((-0.084, -0.8), abs=1e-3)
    assert circles[1].width == 0


def test_a_broken_scan_or_parameter_is_refused_and_the_node_goes_on(bench):
    node = bench.start(LineExtractorNode, base_frame="")
    segments = bench.listen(PointCloud2, "segments")
    broken = send_scan(bench)
    broken.angle_increment = math.nan
    bench.publish("scan", broken)
    bench.wait(1.1)
    assert "step by nan" in bench.said(node)
    assert not bench.set(node, min_radius=2.0).successful
    assert bench.set(node, min_length=3.0).successful
    send_scan(bench)
    assert [table.width for table in segments] == [1, 0]


def test_openings_come_back_from_their_table(bench):
    bench.start(LineExtractorNode)
    tables = bench.listen(PointCloud2, "openings")
    bench.send_tf({("base_link", "laser"): MOUNT}, static=True)
    send_scan(bench, box(-3, -0.5, 1.2, 0.5), [])
    assert from_openings(tables[0]) == [pytest.approx((Kind.DEAD_END, 1.2, 0, 0, 1, 0, 0), abs=0.01)]
