import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseArray, PoseWithCovarianceStamped
from sensor_msgs.msg import Range
from std_msgs.msg import Bool, Float32
from std_srvs.srv import Empty, Trigger

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.stored_pose import load_pose, save_pose
from robolab_ros.nodes.localizer import LocalizerNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TFMessage
from support.localizing import ROOMS, draw, sense

TRUTH, ODOMETRY, MOUNT = Pose(5.0, 2.0, 0.5), Pose(-3.0, 1.0, 2.0), Pose(-0.1, 0.0, math.pi)
GIVEN = {"set_initial_pose": True, "initial_pose.x": 5.1, "initial_pose.y": 2, "initial_pose.yaw": 0.5}


class Rig:
    def __init__(self, bench, grid=None, **parameters):
        self.bench, self.rng = bench, np.random.default_rng(0)
        self.node = bench.start(LocalizerNode, **parameters)
        self.poses = bench.listen(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
        self.flags = bench.listen(Bool, "localized", LATCHED)
        bench.send_tf({("base_link", "laser"): Transform.from_pose(MOUNT, roll=math.pi)}, static=True)
        self.send_map(grid or draw(ROOMS, yaw=0.3))

    def send_map(self, grid):
        self.bench.publish("map", convert.to_grid(grid, self.bench.header("map")), LATCHED)

    def scans(self, count, truth=TRUTH, odometry=ODOMETRY):
        """From an upside-down lidar, each before its transform."""
        for _ in range(count):
            self.bench.wait(0.2, 0.2)
            message = convert.to_scan(sense(ROOMS, truth @ MOUNT, self.rng), self.bench.header("laser"))
            message.angle_increment *= -1
            self.bench.publish("scan", message)
            self.bench.send_tf({("odom", "base_link"): odometry})

    def suggest(self, pose, frame="map", variance=0.04):
        message = PoseWithCovarianceStamped(header=self.bench.header(frame))
        convert.to_pose(pose, message.pose.pose)
        message.pose.covariance[::7] = variance
        self.bench.publish("initialpose", message)

    def is_at(self, pose):
        return np.abs(pose.to(convert.from_pose(self.poses[-1].pose.pose))).max() < 0.03


def test_it_publishes_what_amcl_does_and_the_fit(bench):
    rig = Rig(bench, **GIVEN)
    links, clouds, fits = (
        bench.listen(*topic)
        for topic in ((TFMessage, "/tf"), (PoseArray, "particles"), (Float32, "scan_fit"))
    )
    rig.scans(3)
    corrections = [link for message in links for link in message.transforms if link.child_frame_id == "odom"]
    assert len(corrections) == 3 and convert.seconds(corrections[-1].header.stamp) == pytest.approx(
        bench.time + 1
    )
    assert convert.from_transform(corrections[-1].transform).pose @ ODOMETRY == pytest.approx(TRUTH, abs=0.03)
    assert rig.is_at(TRUTH) and convert.seconds(rig.poses[-1].header.stamp) == pytest.approx(bench.time)
    assert 0 < rig.poses[-1].pose.covariance[0] < 0.01 and len(clouds[-1].poses) >= 500
    assert fits[-1].data > 0.9 and [flag.data for flag in rig.flags] == [False, True, True, True]


def test_a_pose_that_no_scan_confirms_lapses_until_the_next(bench):
    rig = Rig(bench, **GIVEN)
    rig.scans(3)
    bench.wait(2.6)
    assert not rig.flags[-1].data and "no reading has confirmed" in bench.said(rig.node)
    rig.scans(1)
    assert rig.flags[-1].data


def test_a_wrong_pose_is_said_and_the_service_finds_the_right_one(bench):
    rig = Rig(bench, recover=False)
    rig.suggest(Pose(1.5, 4.0, 2.0))
    rig.scans(6)
    assert not rig.flags[-1].data and "not localized" in bench.said(rig.node)
    bench.call(Empty, "reinitialize_global_localization")
    rig.scans(6)
    assert rig.flags[-1].data and rig.is_at(TRUTH)
    rig.scans(1)
    before = rig.node.health.values["updates"]
    bench.call(Empty, "request_nomotion_update")
    rig.scans(2)
    assert rig.node.health.values["updates"] == before + 1


def test_an_initial_pose_in_another_frame_gets_the_motion_since(bench):
    rig = Rig(bench, recover=False)
    bench.send_tf({("map", "floor"): Pose(4, 1, 1)}, static=True)
    bench.send_tf({("odom", "base_link"): ODOMETRY})
    rig.suggest(Pose(4, 1, 1).to(TRUTH), "floor")
    rig.scans(1, TRUTH @ Pose(2.0), ODOMETRY @ Pose(2.0))
    assert rig.is_at(TRUTH @ Pose(2.0))


def test_bad_input_leaves_the_last_good_state(bench):
    rig = Rig(bench, **GIVEN)
    rig.suggest(Pose(math.nan))
    rig.scans(1)
    assert "must be finite" in bench.said(rig.node)
    rig.suggest(Pose(), variance=math.inf)
    rig.suggest(Pose(), "nowhere")
    rig.send_map(Grid(np.full((4, 4), 100, np.int8), 0.1))
    assert not bench.set(rig.node, min_particles=5000).successful
    rig.scans(1)
    assert rig.is_at(TRUTH) and rig.flags[-1].data and "no free cell" in bench.said(rig.node)


def test_it_carries_on_through_a_new_map_new_parameters_and_a_jump_back(bench):
    rig = Rig(bench, **GIVEN)
    rig.scans(1)
    rig.send_map(draw(ROOMS + 0.1, yaw=0.3))
    assert bench.set(rig.node, laser_model_type="beam").successful
    bench.jump(10.0)
    rig.scans(3)
    assert rig.is_at(Pose(5.1, 2.1, 0.5)) and rig.poses[-1].header.stamp.sec == 10


def test_range_readings_narrow_the_cloud(bench):
    rig = Rig(bench, range_topics="sonar", **GIVEN)
    bench.send_tf({("base_link", "sonar"): Pose(0, 0, math.pi - 0.5)}, static=True)
    for _ in range(8):
        bench.wait(0.2, 0.2)
        bench.send_tf({("odom", "base_link"): ODOMETRY})
        bench.publish("sonar", Range(header=bench.header("sonar"), max_range=4.0, range=1.9))
        bench.call(Empty, "request_nomotion_update")
    assert 4.9 < rig.poses[-1].pose.pose.position.x < 5.06


def test_an_amcl_parameter_file_loads(bench, tmp_path):
    (tmp_path / "nav2.yaml").write_text(
        "amcl: {ros__parameters: {base_frame_id: base_footprint, max_beams: 30, alpha1: 0.2,\n"
        "  do_beamskip: false, set_initial_pose: true, initial_pose: {x: 1.5, z: 0.0}}}\n"
        "localizer: {ros__parameters: {alpha1: 0.3}}\n"
        "planner_server: {ros__parameters: {max_particles: 1}}\n"
    )
    arguments = ["--ros-args", "--params-file", str(tmp_path / "nav2.yaml"), "-p", "max_beams:=90"]
    node = LocalizerNode(context=bench.probe.context, cli_args=arguments)
    node.destroy_node()
    assert (node.options.base_frame_id, node.options.initial_pose__x) == ("base_footprint", 1.5)
    assert (node.settings.alpha1, node.settings.max_beams, node.settings.max_particles) == (0.3, 90, 2000)
    assert sorted(name.split()[0] for name in node.parameter_store.ignored) == [
        "do_beamskip",
        "initial_pose.z",
    ]


def test_on_a_map_without_walls_it_follows_odometry_until_one_with_walls_comes(bench):
    rig, step = Rig(bench, Grid(np.zeros((9, 9), np.int8), 1.0), **GIVEN), Pose(0.1)
    rig.scans(2)
    rig.scans(4, TRUTH @ step, ODOMETRY @ step)
    assert rig.is_at(Pose(5.1, 2, 0.5) @ step) and rig.flags[-1].data and "odometry" in bench.said(rig.node)
    rig.send_map(draw(ROOMS, yaw=0.3))
    rig.scans(2, TRUTH @ step, ODOMETRY @ step)
    assert rig.is_at(TRUTH @ step)


def test_a_restart_of_odometry_is_bridged_and_said(bench):
    rig = Rig(bench, **GIVEN)
    rig.scans(3)
    rig.scans(3, odometry=Pose())
    assert rig.is_at(TRUTH) and rig.flags[-1].data and "odometry jumped by 3.16 m" in bench.said(rig.node)


def test_two_publishers_of_the_odometry_are_named(bench):
    rig = Rig(bench, **GIVEN)
    for _ in range(6):
        rig.scans(1)
        bench.send_tf({("odom", "base_link"): ODOMETRY @ Pose(0.1)})
    assert "odom -> base_link leaps to and fro, as when two nodes publish it" in bench.said(rig.node)


def test_the_pose_is_stored_and_offered_at_the_next_start(bench, tmp_path):
    path = tmp_path / "pose.json"
    save_pose(path, TRUTH @ Pose(0.1))
    rig = Rig(bench, pose_file=str(path))
    assert not rig.flags[-1].data
    rig.scans(4)
    assert rig.flags[-1].data and rig.is_at(TRUTH) and load_pose(path).distance_to(TRUTH) < 0.03


def test_a_torn_pose_file_is_named_and_replaced(bench, tmp_path):
    path = tmp_path / "pose.json"
    path.write_bytes(bytes(40))
    rig = Rig(bench, pose_file=str(path))
    assert "the stored pose is ignored" in bench.said(rig.node)
    rig.scans(6)
    assert load_pose(path).distance_to(TRUTH) < 0.03


def test_it_offers_a_map_with_a_wall_that_has_been_built(bench, tmp_path):
    grid, path = draw(ROOMS[:-2], yaw=0.3), tmp_path / "new.yaml"
    rig = Rig(bench, grid, **GIVEN, lasting_time=6.0, updated_map_file=str(path))
    assert not bench.call(Trigger, "update_map").success
    rig.scans(45)
    assert "call update_map" in rig.node.health.values["map"] and bench.call(Trigger, "update_map").success
    assert load_map(path).occupied.sum() > grid.occupied.sum() + 15
