"""What Nav2's tools ask of the stack of `robolab navigate`, and what protects a robot in it."""

import math
from contextlib import ExitStack

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import (
    Point,
    Point32,
    Polygon,
    PolygonStamped,
    Pose2D,
    PoseWithCovarianceStamped,
    Twist,
    TwistStamped,
    Vector3,
)
from nav_msgs.msg import OccupancyGrid
from rclpy.parameter import Parameter
from std_msgs.msg import Empty, String

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import find_interface
from robolab_ros.ros.nav2.unserved import UNSERVED_ACTIONS
from robolab_ros.ros.qos import LATCHED
from support.nav2 import ABORTED, SUCCEEDED, client_of, nav2, place

ORIGIN = Pose(-1.0, -1.0)
BOX = [[0.8, -0.15], [1.0, -0.15], [1.0, 0.15], [0.8, 0.15]]


@pytest.fixture
def stack(tmp_path):
    """Two rooms, with a door of 0.8 m at x = 1.5 round y = 0. The robot is at 0, 0."""
    cells = np.pad(np.zeros((46, 76), np.int8), 2, constant_values=100)
    cells[:12, 50:52] = cells[28:, 50:52] = cells[42:, :10] = 100
    save_map(Grid(cells, 0.05, ORIGIN), tmp_path / "rooms.yaml")

    def start(polygons=(), sections=None, without=("coverage_planner", "lifecycle_manager"), **options):
        world = {"map": "rooms.yaml", "robot": {"pose": [0, 0, 0]}, "polygons": list(polygons)}
        (tmp_path / "world.yaml").write_text(yaml.safe_dump(world))
        if sections:
            document = {node: {"ros__parameters": values} for node, values in sections.items()}
            (tmp_path / "nav2.yaml").write_text(yaml.safe_dump(document))
            options["params_file"] = str(tmp_path / "nav2.yaml")
        wanted = Navigation(str(tmp_path / "rooms.yaml"), world=str(tmp_path / "world.yaml"), **options)
        nodes = describe_navigation(wanted, tmp_path)[0].nodes
        client = resources.enter_context(client_of([node for node in nodes if node.name not in without]))
        client.run(2.0)
        return client

    with ExitStack() as resources:
        yield start


def test_no_call_that_is_not_served_waits(stack):
    client = stack(without=["coverage_planner"])
    for action, (type_name, reason) in UNSERVED_ACTIONS.items():
        if nav2(f"action/{type_name}"):
            outcome = client.answer(client.send(action, type_name).future)
            assert outcome.status == ABORTED and not getattr(outcome.result, "success", False)
            assert getattr(outcome.result, "error_msg", reason) == reason


def test_slam_toolboxs_services_save_a_map_and_go_on_with_it(stack, tmp_path):
    def call(type_name, service, **fields):
        return client.call(
            find_interface(f"slam_toolbox/srv/{type_name}"), f"slam_toolbox/{service}", **fields
        )

    client, name = stack(slam=True), str(tmp_path / "site")
    poses = client.listen(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
    assert client.state("amcl") == "active" and poses
    assert client.call(nav2("srv/LoadMap"), "map_server/load_map", map_url="a.yaml").result == 255
    assert client.finish(client.send("navigate_to_pose", pose=place(0.7, 0.5, 1.0))) == SUCCEEDED
    assert call("SaveMap", "save_map", name=String(data=name)).result == 0
    assert load_map(f"{name}.yaml").values_at([[0.3, 0.3]]) == [0] and (tmp_path / "site.pgm").exists()
    assert call("SerializePoseGraph", "serialize_map", filename=name).result == 0
    assert call("SerializePoseGraph", "serialize_map", filename=f"{name}.yaml/under/a/file").result == 255

    before = client.nodes["slam_toolbox"]._session.map
    call("DeserializePoseGraph", "deserialize_map", filename=f"{name}2", match_type=1)
    assert client.nodes["slam_toolbox"]._session.map is before
    guess = Pose2D(x=0.8, y=0.4, theta=1.1)
    call("DeserializePoseGraph", "deserialize_map", filename=name, match_type=2, initial_pose=guess)
    assert client.nodes["slam_toolbox"]._session.map is not before
    client.run(3.0)
    assert client.finish(client.send("navigate_to_pose", pose=place(0.2, 0.2))) == SUCCEEDED
    assert client.pose.distance_to((0.2, 0.2)) < 0.08


def speeds(client, goal, seconds=60):
    """Where the robot was at each command (n,), and the commands (n, 2), until the goal has ended."""
    rows = []
    client.probe.subscribe(Twist, "cmd_vel", lambda m: rows.append((client.pose.x, m.linear.x, m.angular.z)))
    client.finish(goal, seconds)
    return np.array(rows)[:, 0], np.array(rows)[:, 1:]


def test_the_costmaps_show_what_is_kept_clear_of_and_can_be_cleared(stack):
    client = stack([BOX], settings={"driver.window": 3.0})
    grids = {
        name: client.listen(OccupancyGrid, f"{name}_costmap/costmap", LATCHED) for name in ("local", "global")
    }
    outlines = client.listen(PolygonStamped, "local_costmap/published_footprint")
    assert not grids["local"] and not grids["global"]
    client.run(1.5)
    wall, box, floor = (1.52, 1.0), (0.76, 0.0), (0.0, 0.3)
    assert convert.from_grid(grids["global"][-1]).values_at([wall, box, floor]).tolist() == [100, 0, 0]
    assert convert.from_grid(grids["local"][-1]).values_at(box) >= 99
    corners = np.array([(point.x, point.y) for point in outlines[-1].polygon.points])
    assert outlines[-1].header.frame_id == "odom" and np.hypot(*corners.T) == pytest.approx(0.17, abs=0.005)
    raw = client.call(nav2("srv/GetCostmap"), "global_costmap/get_costmap").map
    assert (raw.metadata.size_x, raw.metadata.size_y, max(raw.data)) == (80, 50, 254)

    def remembers(x):
        return min(math.dist(point, (x, 0)) for point in driver.obstacles(client.pose)) < 0.01

    driver, around = client.nodes["driver"].driver, nav2("srv/ClearCostmapAroundRobot")
    memory = next(iter(driver._obstacles._memories.values()))
    memory._store(np.vstack([memory._rows, [[1.1, 0, 1, 0], [1.3, 0, 1, 0]]]))  # hidden behind the box
    client.call(around, "local_costmap/clear_around_local_costmap", reset_distance=2.4)
    assert not remembers(1.1) and remembers(1.3) and (driver.obstacles(client.pose)[:, 0] < 0.9).any()
    client.call(
        nav2("srv/ClearCostmapExceptRegion"), "local_costmap/clear_costmap_except_region", reset_distance=2.4
    )
    assert not remembers(1.3)


def test_masks_and_the_speed_limit_are_obeyed(stack, tmp_path):
    keepout, slow = np.zeros((2, 50, 80), np.int8)
    keepout[14:26, 28:36] = 100  # from 0.4, -0.3 to 0.8, 0.3
    slow[:, 46:56] = 100  # from x = 1.3 to 1.8
    for name, cells in (("keepout", keepout), ("slow", slow)):
        save_map(Grid(cells, 0.05, ORIGIN), tmp_path / f"{name}.yaml")
    filters = {"filters": ["slow"], "slow": {"plugin": "SpeedFilter", "filter_info_topic": "info"}}
    client = stack(sections={"global_costmap": filters}, keepout_mask=str(tmp_path / "keepout.yaml"))
    info = nav2("msg/CostmapFilterInfo")(type=2, filter_mask_topic="slow", base=0.0, multiplier=0.001)
    client.probe.publisher(type(info), "info", LATCHED).publish(info)
    mask = convert.to_grid(Grid(slow, 0.05, ORIGIN), place(0, 0).header)
    client.probe.publisher(OccupancyGrid, "slow", LATCHED).publish(mask)
    limit = nav2("msg/SpeedLimit")(percentage=True, speed_limit=70.0)
    client.probe.publisher(type(limit), "speed_limit").publish(limit)
    client.run(0.2)
    track = []
    client.probe.subscribe(Twist, "cmd_vel", lambda _: track.append(client.pose))
    x, commands = speeds(client, goal := client.send("navigate_to_pose", pose=place(2.3, 0.0)))
    assert goal.status == SUCCEEDED and commands[:, 0].max() == pytest.approx(0.21)
    assert commands[(x > 1.32) & (x < 1.75), 0].max() == pytest.approx(0.1)
    assert min(abs(pose.y) for pose in track if 0.4 < pose.x < 0.8) > 0.3 + 0.15


def test_a_joystick_passes_the_limits_the_zones_and_the_collision_check(stack):
    monitor = {
        "polygons": ["Slow"],
        "Slow": {"type": "circle", "radius": 0.55, "action_type": "slowdown", "slowdown_ratio": 0.3},
    }
    client = stack([BOX], {"collision_monitor": monitor})
    driver, joystick = client.nodes["driver"], client.probe.publisher(TwistStamped, "cmd_vel_teleop")
    commands, goal = client.listen(Twist, "cmd_vel"), client.send("assisted_teleop")

    def push(speed, seconds):
        commands.clear()
        message = TwistStamped(twist=Twist(linear=Vector3(x=speed)))
        client.run(seconds, lambda: joystick.publish(message))
        return [command.linear.x for command in commands]

    sent = push(5.0, 2.5)
    assert max(sent) == pytest.approx(0.3) and sent[-1] == pytest.approx(0.09)
    client.run(1.0)  # the joystick has fallen silent
    assert commands[-1] == Twist() and client.pose.x < 0.55
    driver.set_parameters([Parameter("collision_zones", value="near: {action_type: stop, radius: 0.6}")])
    assert not any(push(0.2, 0.5)) and "in the zone near" in driver.health.status().message
    driver.set_parameters([Parameter("collision_zones", value="")])
    push(5.0, 3.0)
    assert 0.58 < client.pose.x < 0.63 and not client.nodes["simulator"].simulation.drive.contacts
    client.probe.publisher(Empty, "preempt_teleop").publish(Empty())
    assert client.finish(goal, 3) == SUCCEEDED and goal.feedback


def test_a_load_that_is_announced_on_the_way_is_not_taken_through_the_door(stack):
    client = stack()
    footprints = client.probe.publisher(Polygon, "local_costmap/footprint")
    load = [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)]
    goal = client.send("navigate_to_pose", pose=place(2.2, 0.0))
    client.run(0.5)
    footprints.publish(Polygon(points=[Point32(x=x, y=y) for x, y in load]))
    client.run(6.0)
    assert client.pose.x < 1.0 and not client.nodes["bt_navigator"].settings.body.is_disc
    assert not goal.future.done() or goal.status == ABORTED
    footprints.publish(Polygon())
    assert client.finish(client.send("navigate_to_pose", pose=place(2.2, 0.0))) == SUCCEEDED


def test_the_turning_acceleration_and_the_speed_backward_hold_in_every_command(stack):
    limits = {"FollowPath": {"acc_lim_theta": 0.5, "max_rot_vel": 0.8, "min_vel_x": -0.05}}
    client = stack(sections={"controller_server": limits})
    _, turning = speeds(client, goal := client.send("navigate_to_pose", pose=place(0.3, 0.6, -1.0)))
    assert goal.status == SUCCEEDED and 0.5 < np.abs(turning[:, 1]).max() <= 0.8 + 1e-9
    assert np.abs(np.diff(turning[:, 1])).max() <= 0.5 * 0.05 + 1e-9
    _, backing = speeds(client, client.send("backup", target=Point(x=0.1), speed=0.3))
    assert backing[:, 0].min() == pytest.approx(-0.05)
