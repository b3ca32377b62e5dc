"""The real plugin, on a stand-in for Webots."""

import json
import math
import time
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseArray, Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Bool, Float64, UInt32

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.bringup.webots import write_inputs
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.worlds import load_world
from robolab_ros.nodes.simulation.simulator import SimulatorNode
from robolab_ros.ros.messages.sensors import SENSOR_MESSAGES
from robolab_ros.ros.qos import LATCHED
from robolab_ros.sim.simulation import Simulation
from robolab_ros.webots.export import webots_world
from robolab_ros.webots.plugin import Plugin
from robolab_ros.webots.urdf import robot_urdf
from support.bench import Probe
from support.webots import StandIn, plugin_properties


def start(graph, world, robot, exported_as=None, **parameters):
    """The stand-in, and a function that runs it for some seconds."""
    loaded, model = load_world(world), load_robot(exported_as or robot)
    webots, plugin = StandIn(webots_world(loaded, model), loaded, model), Plugin(graph)
    node = {"parameters": {"robot": str(robot), "world": str(world), "use_sim_time": True, **parameters}}
    plugin.init(SimpleNamespace(robot=webots), plugin_properties(robot_urdf(model, node)))
    webots.plugin = plugin
    return webots, lambda seconds: webots.run(plugin, seconds, graph.settle if graph else lambda: None)


def drive(bench, run, seconds, forward=0.0, turn=0.0):
    for _ in range(round(seconds / 0.1)):
        bench.publish("cmd_vel", Twist(linear=Vector3(x=forward), angular=Vector3(z=turn)))
        run(0.1)


def world_file(tmp_path, text):
    (tmp_path / "world.yaml").write_text(text)
    return tmp_path / "world.yaml"


@pytest.mark.parametrize(
    ("scenario", "changes"),
    [
        ("gauntlet", {"namespace": "one", "remap": {"scan": "front/scan"}}),
        ("line_follow", {}),
        ("goto", {"world": "small_room", "robot": "khepera3", "goal": (1.1, 0.82), "map": "small_room"}),
        ("avoid", {"robot": "khepera4", "time_limit": 20.0}),
    ],
)
def test_a_scenario_passes(tmp_path, scenario, changes):
    settings = {"referee.bag": False, "referee.picture": False}
    stack = describe_stack(Request(scenario, out=str(tmp_path), settings=settings, **changes))
    world, urdf = write_inputs(stack, stack.nodes[0], tmp_path)
    webots = StandIn(world.read_text(), stack.world, stack.robot)
    with private_domain(), Graph(in_step=True, log_level="error") as graph:
        plugin = Plugin(graph)
        plugin.init(SimpleNamespace(robot=webots), plugin_properties(urdf.read_text()))
        *_, referee = [add_node(graph, node, stack.namespace) for node in stack.nodes[1:]]
        while not referee.finished and webots.status is None:
            graph.settle()
            webots.run(plugin, 0.05)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["success"], result["reason"]
    assert result["distance"] > 0.5 and webots.simulation.drive.contacts == 0


def test_the_users_parameter_file_has_the_last_word(bench, tmp_path):
    (tmp_path / "theirs.yaml").write_text("simulator: {ros__parameters: {base_frame: chassis}}")
    stack = describe_stack(Request("gauntlet", seed=3, settings={"simulator.base_frame": "ours"}))
    world, urdf = write_inputs(stack, stack.nodes[0], tmp_path, str(tmp_path / "theirs.yaml"))
    webots = StandIn(world.read_text(), stack.world, stack.robot)
    Plugin(bench.graph).init(SimpleNamespace(robot=webots), plugin_properties(urdf.read_text()))
    node = bench.graph.nodes[-1]
    assert (node.frames.base_frame, node.settings.seed) == ("chassis", 3)


@pytest.mark.parametrize(("world", "robot"), [("office", "pioneer"), ("lamp", "epuck")])
def test_it_has_the_topics_of_the_simulator(bench, world, robot):
    def ends(node):
        outputs = {(p.topic_name, p.msg_type, p.qos_profile.durability) for p in node.publishers}
        return outputs, {
            (s.topic_name, s.msg_type) for s in node.subscriptions if s.topic_name != "/diagnostics"
        }

    start(bench.graph, world, robot)
    assert ends(bench.graph.nodes[-1]) == ends(bench.start(SimulatorNode, world=world, robot=robot))


@pytest.mark.parametrize("robot", ["neato", "pioneer"])
def test_a_scan_is_counter_clockwise_and_only_made_on_demand(bench, robot):
    webots, run = start(bench.graph, "office", robot)
    run(0.5)
    assert webots.devices["robolab lidar"].period == 0
    scans = bench.listen(LaserScan, "scan")
    run(0.5)
    simulation = Simulation(load_world("office"), load_robot(robot))
    ours, scan = simulation.read(simulation.robot.sensors[0]), scans[0]
    assert (scan.angle_min, scan.angle_increment) == pytest.approx(
        (ours.angle_min, ours.angle_increment), abs=0.01
    )
    both = np.isfinite(ours.ranges) & np.isfinite(scan.ranges)
    assert np.median(np.abs(ours.ranges[both] - np.array(scan.ranges)[both])) < 0.03


@pytest.mark.parametrize("built", [False, True])
def test_small_sensors_read_as_in_the_simulator(bench, tmp_path, built):
    text = "robot: {pose: [0, 0, 0.3]}\nwalls: [[[0.065, -1], [0.065, 1]]]\nlights: [{at: [0, 0.5]}]"
    world, name = world_file(tmp_path, text), "epuck"
    if built:
        name = tmp_path / "mine.yaml"
        name.write_text(find_file("epuck", "config/robots", "robot").read_text())
    _, run = start(bench.graph, world, name)
    robot = load_robot(name)
    heard = {s.name: bench.listen(SENSOR_MESSAGES[s.type].kind, s.topic) for s in robot.sensors}
    run(0.3)
    last = {name: messages[-1] for name, messages in heard.items()}
    simulation = Simulation(load_world(world), robot)
    ours = {sensor.name: simulation.read(sensor) for sensor in robot.sensors}
    assert last["ps0"].range == pytest.approx(ours["ps0"], abs=0.003) and ours["ps0"] < 0.05
    assert last["ps4"].range == math.inf
    assert last["gs1"].range == pytest.approx(ours["gs1"], abs=0.0005)
    assert last["ls5"].illuminance == pytest.approx(ours["ls5"], rel=0.1)
    assert last["imu"].linear_acceleration.z == pytest.approx(9.81, abs=0.3)
    assert math.atan2(last["compass"].vector.x, last["compass"].vector.y) == pytest.approx(0.3, abs=0.1)
    assert (last["gps"].point.x, last["gps"].point.z) == pytest.approx((0.0, 0.05), abs=0.02)
    assert (last["camera"].width, len(last["camera"].data)) == (52, 52 * 39 * 4)


def test_the_epuck_turns_as_told_and_its_encoders_agree(bench):
    webots, run = start(bench.graph, "clutter", "epuck")
    joints, truth = bench.listen(JointState, "joint_states"), bench.listen(Odometry, "ground_truth")
    drive(bench, run, 2.0, turn=1.0)
    (left, right), turned = joints[-1].position, webots.simulation.drive.pose.yaw - 0.3
    assert truth[-1].twist.twist.angular.z == pytest.approx(1.0)
    assert (right - left) * 0.02 / 0.052 == pytest.approx(turned, rel=0.03)


@pytest.mark.parametrize("last", [0.2, math.nan])
def test_it_brakes_on_silence_and_on_nonsense(bench, last):
    webots, run = start(bench.graph, "hall", "neato")
    drive(bench, run, 0.5, forward=0.2)
    drive(bench, run, 0.1, forward=last)
    run(0.1)
    assert (webots.simulation.drive.velocity.forward == pytest.approx(0.2)) == (last == 0.2)
    run(0.35)
    assert webots.simulation.drive.velocity.forward == 0


def test_a_wall_is_one_contact_and_the_floor_is_none(bench, tmp_path):
    world = world_file(tmp_path, "robot: {pose: [0, 0, 0]}\nwalls: [[[0.08, -1], [0.08, 1]]]")
    _, run = start(bench.graph, world, "epuck")
    contacts, bumper = bench.listen(UInt32, "contacts", LATCHED), bench.listen(Bool, "bumper")
    drive(bench, run, 1.5, forward=0.1)
    assert [message.data for message in contacts] == [0, 1]
    assert (bumper[0].data, bumper[-1].data) == (False, True)


def test_the_pioneer_pans_and_carries_a_chair(bench, tmp_path):
    world = world_file(tmp_path, "robot: {pose: [0, 0, 0]}\nchairs: [[0.54, 0, 0]]")
    webots, run = start(bench.graph, world, "pioneer")
    pans, holding = bench.listen(Float64, "camera/pan"), bench.listen(Bool, "gripper/holding")
    chairs = bench.listen(PoseArray, "ground_truth/chairs", LATCHED)
    bench.publish("camera/pan_command", Float64(data=-9.0))
    bench.publish("gripper/close", Bool(data=True))
    run(1.3)
    assert (pans[-1].data, holding[0].data, holding[-1].data) == (-1.75, False, True)
    drive(bench, run, 1.0, forward=-0.2)
    drive(bench, run, 0.8)
    carried_to = webots.simulation.drive.pose.x + 0.54
    assert webots.movables["CHAIR_0"].fields["translation"][0] == pytest.approx(carried_to, abs=0.002)
    assert chairs[-1].poses[0].position.x == pytest.approx(carried_to, abs=0.002) and carried_to < 0.4


def test_it_moves_beacons_and_tips_the_robot(bench, tmp_path):
    text = "robot: {pose: [0, 0, 0]}\ntips: [{start: 0.1, end: 0.3, roll: 0.9}]\n"
    text += "beacons: [{at: [1, 0], colour: red, route: [[2, 0]], speed: 0.5}]"
    webots, run = start(bench.graph, world_file(tmp_path, text), "epuck")
    run(0.2)
    assert webots.movables["BEACON_0"].fields["translation"] == pytest.approx([1.1, 0, 0])
    assert webots.body.fields["rotation"] == pytest.approx([1, 0, 0, 0.9])
    run(0.2)
    assert webots.body.fields == {"translation": [0, 0, 0], "rotation": [0, 0, 1, 0]}


def test_the_wrong_robot_ends_the_simulation(bench, capsys):
    webots, run = start(bench.graph, "hall", "epuck", exported_as="neato")
    run(0.1)
    assert webots.status == 2 and "has no 'ps0'" in capsys.readouterr().err


def test_a_fault_stops_the_wheels(bench):
    webots, run = start(bench.graph, "hall", "neato")
    drive(bench, run, 0.5, forward=0.2)
    webots.body.getPosition = None
    run(0.1)
    assert webots.status == 1 and webots.simulation.drive.velocity.forward == 0


def test_on_its_own_it_waits_for_the_others_and_takes_stamped_commands():
    with private_domain(), Graph(in_step=False) as graph:
        webots, run = start(None, "hall", "neato", wait_for="probe")
        try:
            clocks, listener = [], graph.add(Probe, name="listener")
            listener.subscribe(Clock, "clock", clocks.append)
            commands = listener.publisher(TwistStamped, "cmd_vel")
            run(1.1)
            graph.add(Probe)
            deadline = time.monotonic() + 120
            while not (clocks and webots.simulation.drive.velocity.forward) and time.monotonic() < deadline:
                commands.publish(TwistStamped(twist=Twist(linear=Vector3(x=0.1))))
                graph.serve(0.02)
                run(0.01)
                assert webots.status is None
        finally:
            webots.plugin.stop()
    last = clocks[-1].clock
    assert last.sec + last.nanosec * 1e-9 <= webots.simulation.time - 1.0
    assert webots.simulation.drive.velocity.forward > 0


def test_it_moves_a_walkers_legs(bench, tmp_path):
    text = "robot: {pose: [0, 0, 0]}\nwalkers: [{route: [[1, 2], [5, 2]], speed: 0.5, seen_as: legs}]"
    webots, run = start(bench.graph, world_file(tmp_path, text), "neato")
    run(0.4)
    left, right = (webots.movables[f"WALKER_{leg}"].fields["translation"] for leg in range(2))
    assert ((left[0] + right[0]) / 2, left[1], right[1]) == pytest.approx((1.2, 2.1, 1.9))
