"""The live view's node and server, without a browser."""

import asyncio
import math
from unittest import mock

import pytest

aiohttp = pytest.importorskip("aiohttp")

from geometry_msgs.msg import Twist, Vector3  # noqa: E402

from robolab_ros.bringup.navigation import Navigation, describe_navigation  # noqa: E402
from robolab_ros.bringup.stack import Request, describe_stack  # noqa: E402
from robolab_ros.core.jobs import ARRIVED  # noqa: E402
from robolab_ros.core.odometry.kinematics import STOP  # noqa: E402
from robolab_ros.formats.maps import load_map  # noqa: E402
from robolab_ros.view.server import Board, serving  # noqa: E402
from support.viewing import viewed  # noqa: E402


@pytest.fixture
def start(request):
    def start(scenario="goto", without=("goal_sender",), stack=None, **options):
        context = viewed(stack or describe_stack(Request(scenario, without=("referee", *without), **options)))
        robot = context.__enter__()
        request.addfinalizer(lambda: context.__exit__(None, None, None))
        robot.board.viewers = 1
        robot.run(2)
        return robot

    return start


def test_a_refused_goal_is_not_replaced_by_the_scenarios(start):
    robot = start(map="flat", without=())
    robot.until(lambda: robot.says("going to the goal"))
    assert robot.layer("goal")["data"] == [7.5, 0.7]
    robot.ask("goal", pose=[2.0, 6.0])
    robot.run(8)
    assert robot.says("cannot reach the goal") and "No path" in robot.layer("activity")["why"]
    assert robot.drive.velocity == STOP and not robot.layer("goal") and not robot.layer("plan")


def test_under_slam_it_saves_the_map_and_takes_no_pose(start, tmp_path):
    robot = start(settings={"mapper.map_file": str(tmp_path / "map.yaml")})
    assert "pose" not in robot.layer("offered")
    assert robot.ask("pose", pose=[1, 1, 0]) == (False, "no node takes a position now")
    assert robot.ask("save") == (True, f"saved the map in {tmp_path / 'map.yaml'}")
    assert load_map(tmp_path / "map.yaml").free.any()


def test_a_late_or_malformed_command_moves_nothing_and_stop_is_never_late(start):
    robot = start(map="flat")
    assert robot.ask("goal", pose=[2, 1], age=4) == (False, "that came too late, so it was not done")
    for action, details in [
        ("goal", {"pose": [math.nan, 1]}),
        ("goal", {"pose": [1, 1, math.inf]}),
        ("goal", {"pose": [[1], 1]}),
        ("goal", {}),
        ("put", {"kind": "walls", "name": "", "shape": {"corners": [[0, 0], [1, 1]]}}),
        ("put", {"kind": "keepout", "name": "bow", "shape": {"corners": [[0, 0], [1, 1], [1, 0], [0, 1]]}}),
        ("put", {"kind": "place", "name": "sofa", "shape": {"pose": [1, 1]}}),
        ("push", {"grip": "a", "forward": math.nan, "left": 0}),
        (["fly"], {}),
    ]:
        assert not robot.ask(action, **details)[0]
    assert robot.says("ready") and not robot.layer("fences")["data"]
    assert robot.ask("goal", pose=[2, 1])[0]
    assert robot.ask("stop", age=1000) == (True, "stopped")
    robot.until(lambda: robot.says("stopped"), limit=1)


def test_the_joystick_keeps_off_a_wall_and_a_hold_that_has_ended_stays_so(start):
    robot = start(map="flat")
    first = robot.drive.pose

    def push(grip, seconds, age=0.0):
        for _ in range(round(seconds / 0.2)):
            robot.send("push", age, grip=grip, forward=1, left=0)
            robot.run(0.2)

    wall = first.apply([[0.8, -0.5], [0.8, 0.5]]).tolist()
    robot.ask("put", kind="walls", name="ahead", shape={"corners": wall})
    robot.send("hold", grip="first")
    push("first", 5)
    assert 0.4 < robot.drive.pose.distance_to(first) < 0.8 - robot.view.robot.radius
    robot.ask("stop")
    robot.ask("remove", kind="walls", name="ahead")
    push("first", 1)
    assert robot.drive.velocity == STOP

    ended = robot.send("hold", grip="second")
    push("second", 1.4)
    assert robot.drive.velocity.forward > 0.05
    push("second", 2.4, age=1.5)  # as from a link that queues
    assert robot.drive.velocity == STOP
    assert ended == [(False, "the joystick was let go, because the link was too slow")]


def test_the_joystick_ends_a_patrol_that_has_just_reached_a_place(start, tmp_path):
    robot = start(stack=describe_navigation(Navigation(map="flat"), tmp_path)[0])
    for name, place in {"here": robot.drive.pose[:2], "there": (3.0, 1.0)}.items():
        assert robot.ask("put", kind="place", name=name, shape={"pose": list(place)})[0]
    assert robot.ask("job", job="patrol", details={})[0]
    robot.until(lambda: robot.nodes["bt_navigator"].goals.status.outcome == ARRIVED)
    ended = robot.send("hold", grip="a")
    for _ in range(25):
        robot.send("push", grip="a", forward=0, left=1)
        robot.run(0.2)
    assert not ended and robot.says("driving by hand") and robot.drive.velocity.turn > 0
    robot.send("release", grip="a")
    robot.run(1)
    assert ended == [(True, "")] and robot.says("ready") and robot.drive.velocity == STOP


def test_what_a_dead_node_said_is_taken_away(start):
    robot = start(map="flat")
    robot.ask("put", kind="walls", name="door", shape={"corners": [[3, 0.5], [3, 1]]})
    assert robot.ask("put", kind="walls", name="gate", was="door", shape={"corners": [[3, 0.5], [3, 1]]})[0]
    assert [fence["name"] for fence in robot.layer("fences")["data"]] == ["gate"]
    robot.ask("goal", pose=[7.5, 0.7])
    for name in ("virtual_walls", "driver"):
        robot.graph.remove(robot.nodes[name])
    robot.run(4)
    assert not robot.layer("fences") and "fences" not in robot.layer("offered")
    assert robot.says("a node has fallen silent") and ["driver", 3, "silent"] in robot.layer("health")
    done, words = robot.ask("stop")
    assert not done and "NOT stopped" in words
    robot.graph.remove(robot.nodes["localizer"])
    robot.run(3)
    assert robot.says("no news from the robot") and not robot.layer("robot")["data"]["fresh"]


def test_it_does_not_call_a_robot_ready_or_stopped_that_another_node_drives(start):
    robot = start(map="flat")
    wheels = robot.view.publisher(Twist, "cmd_vel")
    robot.view.every(0.1, lambda: wheels.publish(Twist(angular=Vector3(z=1.0))))
    robot.until(lambda: robot.says("moving"), limit=5)
    assert robot.ask("stop") == (
        False,
        "the robot was NOT stopped: it has no job, and something else drives it",
    )


def test_a_plan_that_covers_the_floor_is_not_told_as_a_goal(start):
    robot = start("coverage", without=())
    robot.until(lambda: robot.says("covering"), limit=10)
    assert not robot.layer("goal")
    robot.ask("stop")
    robot.run(1)
    assert robot.says("stopped")


def test_a_behaviour_is_told_and_offers_only_stop(start):
    robot = start("wall_follow", without=())
    robot.until(lambda: robot.layer("activity")["tone"] == "busy")
    assert not {"goal", "pause", "drive", "pose"} & set(robot.layer("offered"))
    assert robot.ask("stop") == (True, "stopped")
    robot.until(lambda: robot.says("stopped"), limit=3)


async def handshake(url, **headers):
    async with aiohttp.ClientSession() as session:
        try:
            async with session.ws_connect(url, headers=headers):
                return 101
        except aiohttp.WSServerHandshakeError as refusal:
            return refusal.status


def test_a_run_waits_for_a_page_that_reloads():
    board = Board()
    with serving(board, port=0) as url:
        assert not board.watched
        asyncio.run(handshake(url + "live", Origin=url.rstrip("/")))
    assert not board.viewers
    for seconds, watched in [(9, True), (11, False)]:
        with mock.patch("time.monotonic", return_value=board.left_at + seconds):
            assert board.watched is watched


def test_only_its_own_page_may_connect():
    with serving(Board(), port=0) as url:
        assert url.startswith("http://127.0.0.1:")
        for headers, status in [
            ({"Origin": url.rstrip("/")}, 101),
            ({}, 403),
            ({"Origin": "http://elsewhere.example"}, 403),
            ({"Origin": "http://127.0.0.1:1"}, 403),
            ({"Origin": "http://rebound.example", "Host": "rebound.example"}, 403),
        ]:
            assert asyncio.run(handshake(url + "live", **headers)) == status
