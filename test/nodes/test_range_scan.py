import math

import numpy as np
import pytest
from sensor_msgs.msg import LaserScan, Range

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.nodes.sensing.range_scan import RangeScanNode
from robolab_ros.ros.messages import convert

RING = [f"ps{index}" for index in range(8)]


def send(bench, readings, **fields):
    for topic, distance in readings.items():
        bench.publish(topic, Range(header=bench.header(topic), range=distance, **fields))
    bench.wait(0.05)


def toward(message, bearing):
    return message.ranges[
        round((bearing - message.angle_min) / message.angle_increment) % len(message.ranges)
    ]


@pytest.fixture
def scans(bench):
    return bench.listen(LaserScan, "scan")


@pytest.mark.parametrize("nothing", [math.inf, 0.069])  # as REP 117 says it, and as Webots does
def test_a_reading_lies_where_its_sensor_points(bench, scans, nothing):
    bench.start(RangeScanNode, robot="epuck", sensors=RING)
    send(bench, dict.fromkeys(RING, nothing) | {"ps5": 0.02, "ps2": -math.inf, "ps1": math.nan})
    (scan,) = scans
    assert scan.header.frame_id == "base_link"
    assert toward(scan, math.pi / 2) == pytest.approx(0.051, abs=1e-4)
    assert 0.037 < toward(scan, -math.pi / 2) < 0.038  # too near to measure is at the body
    assert toward(scan, 0.3) == math.inf
    assert math.isnan(toward(scan, -0.9))  # the faulty sensor
    assert math.isnan(toward(scan, 2.1))  # between two sensors
    assert len(convert.from_scan(scan).beams(0.037).points) == np.isfinite(scan.ranges).sum()


def test_the_scan_reaches_no_farther_than_its_shortest_sensor(bench, scans):
    bench.start(RangeScanNode, robot="epuck")
    send(bench, dict.fromkeys(RING, math.inf) | {"tof": 1.0})
    assert scans[-1].range_max == pytest.approx(0.097, abs=0.001)
    assert toward(scans[-1], 0.0) == math.inf


def test_a_silent_sensor_stops_the_scans(bench, scans):
    node = bench.start(RangeScanNode, robot="epuck", sensors=RING)
    send(bench, dict.fromkeys(RING, 0.03))
    for _ in range(40):
        send(bench, dict.fromkeys(RING[1:], 0.03))
    assert 8 <= len(scans) <= 9
    assert "ps0" in bench.said(node)
    send(bench, dict.fromkeys(RING, 0.03))
    assert convert.seconds(scans[-1].header.stamp) == pytest.approx(bench.time - 0.05)


def test_other_robots_sensors_are_placed_by_tf(bench, scans):
    node = bench.start(RangeScanNode, topics="rear", spread=0.0)
    bench.send_tf({("base_link", "rear"): Pose(-0.2, 0, math.pi)}, static=True)
    send(bench, {"rear": 0.8})
    assert not scans
    bench.wait(1.1)
    assert "cannot reach from 0 m to 0 m" in bench.said(node)
    send(bench, {"rear": 0.8}, max_range=3.0, field_of_view=0.5)
    assert toward(scans[-1], math.pi - 0.15) == pytest.approx(1.0)
    assert math.isnan(toward(scans[-1], math.pi - 0.3))


def test_a_robot_without_the_sensors_is_refused(bench):
    with pytest.raises(InputError, match="neato has no range sensor 'infrared'"):
        bench.start(RangeScanNode)
