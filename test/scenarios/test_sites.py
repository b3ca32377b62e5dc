"""A site over ROS, in step: its commands, docking, and what it keeps over a power cut."""

import math

import pytest
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from std_msgs.msg import String
from visualization_msgs.msg import Marker

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.navigation_site import locked_site
from robolab_ros.bringup.runner import run_scenario
from robolab_ros.bringup.stack import Request
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.sites import load_site
from robolab_ros.ros.driving.goals import GoalClient
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import build_nav2_interfaces, find_interface
from support.sites import flat_with_dock, running_site, try_docking

MAPPED = {"map": "flat", "world": "docked_flat"}


def test_it_docks_within_two_centimetres_though_the_site_is_wrong_about_the_dock(tmp_path):
    run = try_docking(tmp_path, seed=2001)
    assert (run["success"], run["contacts"]) == (True, 0)
    assert run["distance"] < 0.02
    assert run["angle"] < 3


def test_names_walls_and_the_job_outlive_a_power_cut_and_a_stop_is_final(tmp_path):
    with running_site(tmp_path, **MAPPED) as run:
        run.wait(1.5)
        assert run.client.site["dock"] == pytest.approx(list(run.pose), abs=0.05)
        assert run.send("add", kind="place", name="far", pose=[2.8, 1.2])["success"]
        assert "did you mean 'far'" in run.send("go", place="fat")["message"]
        assert "takes no 'room'" in run.send("cover", room="hall")["message"]
        run.send("add", kind="slow_zone", name="all", corners=[[0, 0], [5, 0], [5, 4], [0, 4]], speed=0.12)
        wall = Marker(ns="rope", type=Marker.LINE_STRIP, points=list(map(convert.to_point, [(7, 1), (8, 1)])))
        run.user.publisher(Marker, "walls").publish(wall)
        run.send("go", place="far")
        run.wait(0.5)
        run.call("pause")
        run.wait(0.5)
        run.cut_power()
    assert list(load_fences(tmp_path / "site" / "fences.yaml").walls) == ["rope"]

    with running_site(tmp_path) as run:
        run.wait(2.5)
        assert (run.status["job"], run.status["paused"], run.status["docked"]) == ("go", True, True)
        run.call("resume")
        speeds = []
        run.watchers.append(lambda: speeds.append(run.simulation.drive.velocity.forward))
        run.wait(9)
        assert (run.status["activity"], run.status["goal"]) == ("going to far", [2.8, 1.2])
        assert 0.1 < max(speeds) < 0.125
        run.call("cancel")
        run.wait(0.5)
        assert run.status["last"]["cancelled"]
        assert not (tmp_path / "site" / "job.json").exists()


@pytest.mark.slow
def test_a_goal_of_somebody_elses_ends_the_job_even_while_it_charges(tmp_path):
    world = flat_with_dock(tmp_path, (1.2, 0.268, -math.pi / 2), battery={"level": 0.1})
    with running_site(tmp_path, map="flat", world=world) as run:
        goals = GoalClient(run.user)
        run.wait(1.5)
        run.send("cover")
        run.wait(2)
        assert run.status["activity"] == "charging"
        goals.send("map", 2.0, 1.2)
        assert run.wait(1, lambda: run.client.result)
        assert run.client.result["cancelled"]


def result_of(run, name, kind, **fields):
    kind = find_interface(f"nav2_msgs/action/{kind}")
    client = ActionClient(run.user, kind, name)
    run.serve_until(client.server_is_ready)
    run.serve_until((accepted := client.send_goal_async(kind.Goal(**fields))).done)
    result = accepted.result().get_result_async()
    assert run.wait(300, result.done, serve=True)
    client.destroy()
    return result.result().result


@pytest.mark.slow
def test_nav2s_docking_actions_with_a_detector_of_the_users(tmp_path):
    build_nav2_interfaces()

    # The driver looks for a notch of another size, so only the detector can bring it in.
    with running_site(tmp_path, settings={"driver.dock_depth": 0.5}, **MAPPED) as run:
        docked, poses = run.pose, run.user.publisher(PoseStamped, "detected_dock_pose")
        run.wait(1.5)
        assert result_of(run, "undock_robot", "UndockRobot").success
        assert not run.status["docked"]
        refused = result_of(run, "dock_robot", "DockRobot", dock_id="garage")
        assert (refused.success, refused.error_code) == (False, 901)
        unseen = result_of(run, "dock_robot", "DockRobot", navigate_to_staging_pose=False)
        assert (unseen.success, unseen.error_code, unseen.num_retries) == (False, 904, 3)

        def detect():
            seen = convert.to_pose(run.pose.to(docked))
            poses.publish(PoseStamped(header=run.user.header("base_link"), pose=seen))

        run.watchers.append(detect)
        assert result_of(run, "dock_robot", "DockRobot").success
        assert run.pose.distance_to(docked) < 0.02
        run.send("add", kind="place", name="a, b", pose=[2.0, 1.2])
        text = find_interface("nav2_msgs/action/DummyBehavior").Goal().command
        text.data = "a, b"
        assert result_of(run, "go_to_place", "DummyBehavior", command=text).error_code == 0
        assert run.pose.distance_to((2.0, 1.2)) < 0.1


@pytest.mark.slow
def test_exploring_covering_and_patrolling_as_actions(tmp_path):
    build_nav2_interfaces()
    behaviour = find_interface("nav2_msgs/action/DummyBehavior")
    with running_site(tmp_path) as run:
        run.wait(1.5)
        assert result_of(run, "explore", "DummyBehavior").error_code == 0
        run.send("add", kind="room", name="rug", corners=[[1, 1], [2, 1], [2, 1.8], [1, 1.8]])
        assert result_of(run, "cover_rooms", "DummyBehavior", command=String(data="rug")).error_code == 0
        assert run.status["docked"]
        assert result_of(run, "patrol", "DummyBehavior", command=String(data="attic")).error_code
        places = {"near": (1.2, 1.2), "far": (2.0, 1.2)}
        for name, place in places.items():
            run.send("add", kind="place", name=name, pose=list(place))
        client = ActionClient(run.user, behaviour, "patrol")
        run.serve_until(client.server_is_ready)
        run.serve_until(
            (sent := client.send_goal_async(behaviour.Goal(command=String(data="far, near")))).done
        )
        for name in ("far", "near", "far"):
            assert run.wait(40, lambda name=name: run.pose.distance_to(places[name]) < 0.15, serve=True)
        run.serve_until(sent.result().cancel_goal_async().done)
        assert run.wait(2, lambda: not run.status["job"], serve=True)
        client.destroy()


@pytest.mark.slow
def test_mapping_goes_on_after_a_power_cut_away_from_the_start(tmp_path):
    with running_site(tmp_path) as run:
        run.wait(1.5)
        run.send("explore")
        run.wait(30)
        pose = run.pose
        run.cut_power()
    assert not load_site(tmp_path / "site" / "site.yaml").mapped
    unplaced = {"odometry.initial_pose": [0, 0, 0]}
    with running_site(tmp_path, settings=unplaced, world=flat_with_dock(tmp_path, pose)) as run:
        assert run.wait(300, lambda: run.status["last"])
        assert (run.status["last"]["job"], run.status["last"]["success"]) == ("explore", True)
        assert run.do("dock")["success"]
    assert load_site(tmp_path / "site" / "site.yaml").mapped


def test_a_site_is_not_given_a_map_that_its_places_would_not_fit(tmp_path):
    def nodes(**wanted):
        stack, _ = describe_navigation(Navigation(site=str(tmp_path / "site"), **wanted), tmp_path)
        return {node.name for node in stack.nodes}

    assert {"amcl", "virtual_walls", "site"} <= nodes(**MAPPED) == nodes() == nodes(map="flat")
    with pytest.raises(InputError, match="has a map of its own"):
        nodes(map="hall")
    with pytest.raises(InputError, match="SLAM cannot go on"):
        nodes(slam=True)
    (tmp_path / "site" / "map.yaml").unlink()
    with pytest.raises(InputError, match=r"map\.yaml is missing"):
        nodes()


def test_one_stack_at_a_time_has_a_site(tmp_path):
    with locked_site(str(tmp_path)), pytest.raises(InputError, match="has this site open"):
        locked_site(str(tmp_path)).__enter__()


@pytest.mark.slow
def test_a_day(tmp_path):
    settings = {"referee.bag": False, "referee.picture": False}
    result = run_scenario(Request("day", out=str(tmp_path), conditions="field", settings=settings))
    assert result["success"], result["reason"]
    assert Pose(*load_site(tmp_path / "site" / "site.yaml").dock).distance_to((1.2, 0.268)) < 0.1
