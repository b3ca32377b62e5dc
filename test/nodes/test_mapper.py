import math
import threading

import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import Range
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.formats.maps import load_map
from robolab_ros.nodes.mapper import MapperNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener
from support.mapping import NEATO, ROOM, ROOM_LAP, distances_to, drive, restarted, scan_of


@pytest.fixture(autouse=True)
def own_resume_files(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))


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
    node = bench.start(MapperNode, slam=True, resume=False)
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


def test_range_topics_are_placed_by_tf(bench, tmp_path):
    node = bench.start(MapperNode, range_topics=["sonar"], resolution=0.02, steps_picture=f"{tmp_path}/s.png")
    bench.send_tf({("map", "sonar"): Pose(1, 1, math.pi / 2)}, static=True)
    bench.publish("sonar", Range(header=bench.header("sonar"), field_of_view=0.4, max_range=2.0, range=0.8))
    assert latest_map(bench).values_at([(1, 1.4), (1, 1.8), (1, 2), (1.4, 1.4)]).tolist() == [0, 100, -1, -1]
    node.on_stop()
    assert (tmp_path / "s.png").stat().st_size > 10_000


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


def short_run(seed=0, route=ROOM_LAP[:3], walls=ROOM):
    return drive(walls, route, NEATO, np.random.default_rng(seed), drift=0.05, step=0.2)


def send_run(bench, run):
    for scan, odometry, _ in run:
        send_scan(bench, scan, odometry)


def test_odometry_that_returns_to_zero_is_bridged_and_reported(bench):
    node, tf, run = bench.start(MapperNode, slam=True), TfListener(bench.probe), restarted(short_run(), 15)
    send_run(bench, run)
    assert tf.pose("map", "base_link").distance_to(run[-1].truth) < 0.05
    grid = latest_map(bench)
    assert distances_to(ROOM, grid.centres(grid.occupied)).max() < 0.12
    assert "the odometry jumped" in bench.said(node) and node.health.values["odometry_faults"] == 1


@pytest.mark.parametrize("slam", [True, False])
def test_a_killed_mapper_comes_back_with_its_map(bench, slam):
    node, tf = bench.start(MapperNode, slam=slam, state_period=1.0), TfListener(bench.probe)
    run, frame = short_run(), "odom" if slam else "map"
    for moment in run[:-3]:
        send_scan(bench, moment.scan, moment.odometry if slam else moment.truth, frame)
    bench.graph.remove(node)  # without its last word
    bench.start(MapperNode, slam=slam)
    send_scan(bench, run[-1].scan, run[-1].odometry if slam else run[-1].truth, frame)
    assert tf.pose("map", "base_link").distance_to(run[-1].truth) < 0.05
    assert latest_map(bench).values_at((0.5, 0.5)) == 0  # out of reach from the last pose


def test_the_next_day_it_finds_the_robot_in_its_state_file(bench, tmp_path):
    settings = {"slam": True, "resume": False, "state_file": str(tmp_path / "room.npz")}
    node = bench.start(MapperNode, **settings)
    send_run(bench, short_run())
    node.on_stop()
    bench.graph.remove(node)
    bench.wait(15, step=5)
    bench.start(MapperNode, **settings)
    assert latest_map(bench).occupied.sum() > 300
    tf, run = TfListener(bench.probe), restarted(short_run(1, [(4, 3.3), (3, 3.3)]), 0)
    send_run(bench, run)
    assert tf.pose("map", "base_link").distance_to(run[-1].truth) < 0.05


def test_where_two_places_fit_it_waits_for_an_initial_pose(bench, tmp_path):
    settings = {"slam": True, "resume": False, "state_file": str(tmp_path / "box.npz")}
    box, here = edges([[(0, 0), (4, 0), (4, 3), (0, 3)]], closed=True), Pose(3, 1, 1.0)
    node = bench.start(MapperNode, **settings)
    send_run(bench, short_run(0, [(1, 1), (3, 2)], box))
    bench.graph.remove(node)
    node = bench.start(MapperNode, **settings)
    for _ in range(2):
        send_scan(bench, scan_of(box, here), Pose())
    assert "looking for the robot" in node.health.status().message
    guess = PoseWithCovarianceStamped(header=bench.header("map"))
    convert.to_pose(here @ Pose(0.3, 0.3, 0.2), guess.pose.pose)
    bench.publish("initialpose", guess)
    tf = TfListener(bench.probe)
    for _ in range(5):
        send_scan(bench, scan_of(box, here), Pose())
    assert tf.pose("map", "base_link") == pytest.approx(here, abs=0.05)


def test_a_state_file_that_cannot_be_read_is_not_written_over(bench, tmp_path):
    (path := tmp_path / "room.npz").write_text("mine")
    with pytest.raises(InputError, match="not a mapper's state"):
        bench.start(MapperNode, slam=True, state_file=str(path))
    assert path.read_text() == "mine"


def test_mapping_by_odometry_alone_warns_of_a_jump(bench):
    node = bench.start(MapperNode, map_frame="odom")
    send_run(bench, restarted(short_run()[:8], 5))
    assert "drawn twice" in bench.said(node)
