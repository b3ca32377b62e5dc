import math
import threading

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import Range
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import load_map
from robolab_ros.nodes.mapper import MapperNode
from robolab_ros.ros import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener
from support.mapping import NEATO, ROOM, ROOM_LAP, distances_to, drive, scan_of


def send_scan(bench, scan, odometry, frame="odom"):
    bench.jump(bench.time + 0.2)
    # The scan comes first, and has to wait for its transform.
    bench.publish("scan", convert.to_scan(scan, bench.header("base_link")))
    bench.send_tf({(frame, "base_link"): odometry})


def latest_map(bench):
    bench.wait(1.1)
    return convert.from_grid(bench.listen(OccupancyGrid, "map", LATCHED)[-1])


def test_it_maps_by_tf_and_saves(bench, tmp_path):
    node = bench.start(MapperNode, map_file=str(tmp_path / "room.yaml"))
    assert bench.call(Trigger, "save_map").message == "nothing has been mapped yet"
    for pose in (Pose(1, 1, 0.3), Pose(4, 3, 2.0)):
        send_scan(bench, scan_of(ROOM, pose), pose, "map")
    grid = latest_map(bench)
    assert set(np.unique(grid.cells)) == {-1, 0, 100}
    assert grid.occupied.sum() > 300 and distances_to(ROOM, grid.centres(grid.occupied)).max() < 0.08
    assert bench.call(Trigger, "save_map").success
    assert np.array_equal(load_map(tmp_path / "room.yaml").cells, grid.cells)
    assert "ends in .yaml" in bench.set(node, map_file="room.png").reason


def test_slam_publishes_the_correction(bench):
    bench.start(MapperNode, slam=True)
    tf = TfListener(bench.probe)
    run = drive(ROOM, ROOM_LAP, NEATO, np.random.default_rng(0), drift=0.05, step=0.15)
    for scan, odometry, _ in run:
        send_scan(bench, scan, odometry)
    assert run[-1].odometry.distance_to(run[-1].truth) > 0.4
    assert tf.pose("map", "base_link").distance_to(run[-1].truth) < 0.04
    grid = latest_map(bench)
    assert distances_to(ROOM, grid.centres(grid.occupied)).max() < 0.12


def test_scans_are_tracked_while_a_loop_closes(bench, monkeypatch):
    node = bench.start(MapperNode, slam=True)
    tf, release, threads = TfListener(bench.probe), threading.Event(), []

    def held_back(work, then):
        threads.append(threading.Thread(target=lambda: (release.wait(), then(work())), daemon=True))
        threads[-1].start()

    monkeypatch.setattr(node, "in_background", held_back)
    run = drive(ROOM, ROOM_LAP, NEATO, np.random.default_rng(1), drift=0.05, step=0.15)
    for scan, odometry, _ in run:
        send_scan(bench, scan, odometry)
    assert len(threads) == 1
    assert tf.pose("map", "base_link").distance_to(run[-1].truth) < 0.06
    release.set()
    threads[0].join()
    bench.wait(2.1)
    assert node.health.values["loops"] > 0


def test_it_carries_on_when_time_jumps_back(bench):
    bench.start(MapperNode, slam=True)
    tf = TfListener(bench.probe)
    send_scan(bench, scan_of(ROOM, Pose(4, 3)), Pose(40, 30))
    bench.jump(10.0)
    send_scan(bench, scan_of(ROOM, Pose(1, 1)), Pose(1, 1))
    assert tf.pose("map", "odom") == pytest.approx(Pose(), abs=1e-6)
    assert latest_map(bench).origin.x == pytest.approx(0, abs=0.2)


def test_a_wild_pose_is_refused_and_the_map_stays(bench):
    node = bench.start(MapperNode)
    send_scan(bench, scan_of(ROOM, Pose(1, 1)), Pose(1, 1), "map")
    before = latest_map(bench)
    send_scan(bench, scan_of(ROOM, Pose(1, 1)), Pose(1e6, 1e6), "map")
    assert np.array_equal(latest_map(bench).cells, before.cells)
    assert "the map would span" in bench.said(node)


def test_range_topics_are_placed_by_tf(bench):
    bench.start(MapperNode, range_topics=["sonar"], resolution=0.02)
    bench.send_tf({("map", "sonar"): Pose(1, 1, math.pi / 2)}, static=True)
    bench.publish("sonar", Range(header=bench.header("sonar"), field_of_view=0.4, max_range=2.0, range=0.8))
    assert latest_map(bench).values_at([(1, 1.4), (1, 1.8), (1, 2), (1.4, 1.4)]).tolist() == [0, 100, -1, -1]


def test_the_robots_own_sensors_take_their_limits_from_its_file(bench):
    node = bench.start(MapperNode, robot="khepera3", sensors="infrared", resolution=0.01)
    bench.send_tf({("map", "base_link"): Pose(1, 1)}, static=True)
    rear = next(sensor for sensor in node.robot.sensors_of("infrared") if sensor.name == "ds8")
    bench.publish(rear.topic, Range(header=bench.header(rear.frame), range=0.08))
    grid = latest_map(bench)
    assert grid.centres(grid.occupied).mean(axis=0) == pytest.approx((0.865, 1), abs=0.01)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"sensors": "sonar"}, "no range sensor 'sonar'"),
        ({"slam": True, "range_topics": "a"}, "needs a lidar"),
    ],
)
def test_impossible_settings_are_refused(bench, parameters, cause):
    with pytest.raises(InputError, match=cause):
        bench.start(MapperNode, **parameters)
