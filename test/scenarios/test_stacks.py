"""The recipes of docs/existing-stacks.md, as far as they go without Nav2 and without a robot."""

import json
import subprocess
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from sensor_msgs.msg import LaserScan, PointCloud2

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node, end_processes
from robolab_ros.bringup.stack import NodeDescription, Request, describe_stack
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TFMessage
from support.stacks import PATIENCE, Outsider, ip, start_on_host, two_hosts

EXAMPLES = Path(__file__).parents[2] / "examples"
QUIET = {"referee.bag": False, "referee.picture": False}
REMAP = {"scan": "front/scan", "/tf": "tf", "/tf_static": "tf_static"}
FENCE = 1.5  # m; half the side of a square round the odometry's origin


class NeatoBag:
    """Plays a recording as fast as the nodes answer, scan by scan."""

    def __init__(self, path, outsider):
        self._outsider, node = outsider, outsider.node
        kinds = {"/scan": LaserScan, "/tf": TFMessage, "/tf_static": TFMessage}
        messages = {topic: [] for topic in kinds}
        with Reader(path) as bag:
            for link, _, raw in bag.messages([link for link in bag.connections if link.topic in kinds]):
                messages[link.topic].append(deserialize_message(bytes(raw), kinds[link.topic]))
        self._links = [link for message in messages["/tf"] for link in message.transforms]
        times = [seconds(link) for link in self._links if link.header.frame_id == "odom"]
        self.scans = [scan for scan in messages["/scan"] if times[0] <= seconds(scan) <= times[-1]]
        self._scan = node.create_publisher(LaserScan, "front/scan", qos_profile_sensor_data)
        self._tf = node.create_publisher(TFMessage, "tf", 100)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        fixed = [link for message in messages["/tf_static"] for link in message.transforms]
        node.create_publisher(TFMessage, "tf_static", latched).publish(TFMessage(transforms=fixed))

    def play(self, *answers):
        """Each of the answers is called with a scan, and says whether that has been dealt with."""
        for scan in self.scans:
            # So far ahead that it does not matter whether the next scan overtakes its own transforms.
            near = TFMessage(transforms=[x for x in self._links if -1 < seconds(x) - seconds(scan) < 2])
            self._outsider.until(
                lambda scan=scan: all(answered(scan) for answered in answers),
                lambda scan=scan, near=near: (self._tf.publish(near), self._scan.publish(scan)),
            )

    def odometry(self, scan):
        links = (link for link in self._links if link.header.frame_id == "odom")
        return convert.from_transform(
            min(links, key=lambda x: abs(seconds(x) - seconds(scan))).transform
        ).pose


def seconds(message):
    return convert.seconds(message.header.stamp)


def answer(heard, scan):
    return next((message for message in reversed(heard) if message.header.stamp == scan.header.stamp), None)


def correction(heard, scan, ahead):
    """The map -> odom that went out for that scan."""
    links = (link for message in reversed(heard[-20:]) for link in message.transforms)
    due = (x for x in links if x.header.frame_id == "map" and abs(seconds(x) - ahead - seconds(scan)) < 1e-3)
    return next((convert.from_transform(link.transform).pose for link in due), None)


def check_fenced(bag, fenced):
    """No beam is longer than it was, or ends outside the square; and some that saw nothing now end on it."""
    filled = 0
    for scan in bag.scans:
        real, cut = np.array(scan.ranges), np.array(answer(fenced, scan).ranges)
        hit = (real >= scan.range_min) & (real <= scan.range_max)
        assert (cut[hit] <= real[hit]).all()
        angles = scan.angle_min + scan.angle_increment * np.arange(len(cut))
        laser = bag.odometry(scan) @ Pose(-0.084, 0.0, np.pi)
        if np.abs(laser.position).max() < FENCE - 0.1:
            ends = laser.apply(np.column_stack([cut * np.cos(angles), cut * np.sin(angles)]))
            reach = np.abs(ends).max(axis=1)
            assert reach.max() < FENCE + 0.1
            assert reach[~hit].min() > FENCE - 0.1
            filled += (~hit).sum()
    assert filled > 1000


@pytest.mark.parametrize("name", ["ros2_neato_drive_square", "ros2_neato_test-bag"])
def test_a_real_neato_is_fenced_mapped_and_localized_in_a_namespace(data, tmp_path, name):
    square = [[-FENCE, -FENCE], [FENCE, -FENCE], [FENCE, FENCE], [-FENCE, FENCE]]
    (tmp_path / "fences.yaml").write_text(json.dumps({"frame": "odom", "allowed": {"lab": square}}))
    first = {
        # As for a costmap, which places a scan by its stamp; this robot's stamps are 0.3 s off.
        "virtual_walls": {"fences_file": str(tmp_path / "fences.yaml"), "deskew": "off"},
        "line_extractor": {},
        "mapper": {"slam": True, "map_file": str(tmp_path / "map.yaml"), "save_on_exit": True},
    }
    with private_domain(), Outsider("neato") as stack:
        bag = NeatoBag(data / "bags" / name, stack)
        fenced = stack.listen(LaserScan, "scan_fenced", qos_profile_sensor_data)  # as a costmap does
        masks = stack.listen(OccupancyGrid, "keepout_mask", LATCHED)
        segments, links = stack.listen(PointCloud2, "segments"), stack.listen(TFMessage, "tf")
        stack.start([NodeDescription(node, node, given, REMAP) for node, given in first.items()], tmp_path)
        by_slam = {}

        def mapped(scan):
            by_slam[seconds(scan)] = by_slam.get(seconds(scan)) or correction(links, scan, 0.5)
            return by_slam[seconds(scan)]

        bag.play(lambda scan: answer(fenced, scan), lambda scan: answer(segments, scan), mapped)
        stack.until(lambda: masks)
        outside = {topic for topic, _ in stack.node.get_topic_names_and_types() if "/neato/" not in topic}
        assert outside == {"/parameter_events", "/rosout"}
        stack.end_all()
        check_fenced(bag, fenced)
        assert set(masks[-1].data) == {0, 100}
        assert np.median([table.width for table in segments]) >= 2

        start = bag.odometry(bag.scans[0])
        as_amcl = {f"initial_pose.{axis}": float(value) for axis, value in start._asdict().items()}
        as_amcl |= {"set_initial_pose": True, "base_frame_id": "base_footprint"}
        second = {"map_server": {"yaml_filename": str(tmp_path / "map.yaml")}, "localizer": as_amcl}
        poses = stack.listen(PoseWithCovarianceStamped, "amcl_pose")
        stack.start([NodeDescription(node, node, given, REMAP) for node, given in second.items()], tmp_path)
        bag.play(lambda scan: answer(poses, scan), lambda scan: correction(links, scan, 1.0))
    expected = [(by_slam[seconds(scan)] @ bag.odometry(scan)).position for scan in bag.scans]
    found = [convert.from_pose(answer(poses, scan).pose.pose).position for scan in bag.scans]
    # Once the lidar drops out while the wheels slip. Beside that blank scan, SLAM is no reference either.
    blank = [not len(convert.from_scan(scan).beams().points) for scan in bag.scans]
    compared = np.convolve(blank, np.ones(3), "same") == 0
    assert compared.mean() > 0.9 and np.hypot(*np.subtract(found, expected).T)[compared].max() < 0.15


def test_two_robots_side_by_side_drive_as_each_does_alone(scenario, tmp_path):
    seeds = {"robot1": 1, "robot2": 2}
    with private_domain(), Graph(in_step=True, log_level="error") as graph:
        runs = []
        for name, seed in seeds.items():
            request = Request("gauntlet", seed=seed, namespace=name, out=str(tmp_path / name), settings=QUIET)
            runs.append([add_node(graph, node, name) for node in describe_stack(request).nodes])
        graph.settle()
        while simulators := [simulator for simulator, *_, referee in runs if not referee.finished]:
            for simulator in simulators:
                simulator.step()
            graph.settle()
    for name, seed in seeds.items():
        assert scenario("gauntlet", seed=seed)["success"]
        assert (tmp_path / name / "truth.tum").read_text() == (tmp_path / "run" / "truth.tum").read_text()


@pytest.fixture
def hosts():
    with ExitStack() as resources:
        try:
            names = resources.enter_context(two_hosts())
        except (OSError, subprocess.CalledProcessError) as error:
            pytest.skip(f"network namespaces need root and iproute2: {getattr(error, 'stderr', error)}")
        yield names


def test_a_laptop_drives_a_robot_over_a_wire(hosts, tmp_path):
    robot, laptop = hosts
    assert "default" not in ip("-n", robot, "route") + ip("-n", laptop, "route")
    with private_domain():
        processes = [
            start_on_host(robot, tmp_path, "simulator", "odometry", "referee"),
            start_on_host(laptop, tmp_path, "line_extractor", "bucket_seeker", "driver"),
        ]
        try:
            assert processes[0].wait(PATIENCE) == 0
        finally:
            end_processes(processes)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["success"], result["reason"]
    received = json.loads(ip("-n", laptop, "-json", "-statistics", "link", "show", "wire"))[0]["stats64"][
        "rx"
    ]
    assert received["bytes"] > result["sim_time"] * 5 * 360 * 4  # the scans alone


def test_another_controller_drives_the_planners_path(scenario):
    result = scenario(EXAMPLES / "follow_plan.yaml")
    assert result["success"], result["reason"]


def test_a_base_with_its_own_odometry_and_stamped_commands_is_driven_to_a_goal(bench):
    """The simulator and its odometry stand in for a TurtleBot. The rest starts as for a real one."""
    robot = str(EXAMPLES / "turtlebot3.yaml")
    base = describe_stack(Request("goto", robot=robot, settings={"simulator.cmd_vel_type": "stamped"}))
    ours = describe_stack(
        Request("goto", robot=robot, simulated=False, use_sim_time=True, without=("odometry",))
    )
    bench.jump(0.0)
    simulator, *_ = [add_node(bench.graph, node) for node in (*base.nodes[:2], *ours.nodes)]
    truth, statuses = bench.listen(Odometry, "ground_truth"), bench.listen(GoalStatus, "goal_status", LATCHED)
    goal = Pose(*base.world.start) @ Pose(1.0, 0.3)
    for step in range(1200):
        simulator.step()
        bench.graph.settle()
        if step == 40:
            bench.publish("goal_pose", PoseStamped(header=bench.header("map"), pose=convert.to_pose(goal)))
        if statuses and statuses[-1].status == GoalStatus.STATUS_SUCCEEDED:
            break
    assert statuses[-1].status == GoalStatus.STATUS_SUCCEEDED
    assert convert.from_pose(truth[-1].pose.pose) == pytest.approx(goal, abs=0.15)
    (sender,) = bench.probe.get_publishers_info_by_topic("/cmd_vel")
    assert sender.topic_type.endswith(TwistStamped.__name__)
