"""The map server and the localizer in a lifecycle manager's list, and the interfaces that they need."""

import importlib.metadata
import json
import signal
import subprocess
import sys

import pytest
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import LoadMap

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import local_domain
from robolab_ros.bringup.stack import NodeDescription
from robolab_ros.formats.shipped import find_file
from robolab_ros.nodes.planner import PlannerNode
from robolab_ros.ros.messages import generated_interfaces
from robolab_ros.ros.messages.generated_interfaces import cache_folder, find_interface
from robolab_ros.ros.qos import LATCHED
from support.nav2 import ABORTED, PATIENCE, SUCCEEDED, Client, client_of, nav2, place
from support.nav2_hashes import HASHES

MAP = str(find_file("small_room", "worlds/maps", "map"))


def map_server(**parameters):
    return NodeDescription("map_server", "map_server", {"yaml_filename": MAP, **parameters}, {})


def test_a_manager_takes_over_nodes_that_had_started_by_themselves():
    with client_of([map_server(), NodeDescription("amcl", "localizer", {}, {})]) as client:
        beats = client.listen(find_interface("bond/msg/Status"), "bond")
        assert client.state("amcl") == "active" and not beats
        for transition, state in (("configure", "inactive"), ("activate", "active")):
            for node in ("map_server", "amcl"):
                assert client.change(node, transition) and client.state(node) == state
        client.until(
            lambda: min(sum(beat.id == node for beat in beats) for node in ("map_server", "amcl")) > 2
        )
        assert all(beat.active for beat in beats) and len({beat.instance_id for beat in beats}) == 2
        assert not client.change("amcl", "configure") and client.state("amcl") == "active"

        pose = PoseWithCovarianceStamped(header=place(0, 0).header)
        assert client.call(nav2("srv/SetInitialPose"), "set_initial_pose", pose=pose)
        for transition in ("deactivate", "cleanup", "unconfigured_shutdown"):
            assert client.change("amcl", transition)
        assert client.state("amcl") == "finalized"
        assert not [beat for beat in beats if beat.id == "amcl"][-1].active


def test_the_map_goes_out_on_activation_and_load_map_has_nav2s_type(tmp_path):
    (tmp_path / "bare.yaml").write_text("resolution: 0.05")
    (tmp_path / "blank.yaml").write_text(find_file(MAP, "", "map").read_text())
    with client_of([map_server(autostart_node=False)]) as client:
        maps = client.listen(OccupancyGrid, "map", LATCHED)
        assert client.state("map_server") == "unconfigured" and not client.change("map_server", "activate")
        assert client.change("map_server", "configure") and not maps
        assert client.change("map_server", "activate") and len(maps) == 1
        urls = [MAP, "nowhere.yaml", str(tmp_path / "blank.yaml"), str(tmp_path / "bare.yaml")]
        answers = [client.call(nav2("srv/LoadMap"), "map_server/load_map", map_url=url) for url in urls]
        assert [answer.result for answer in answers] == [0, 1, 2, 3] and answers[0].map.data == maps[0].data


def test_load_map_changes_its_type_when_a_manager_comes():
    with client_of([map_server()]) as client:

        def offered():
            return [s.srv_type for s in client.nodes["map_server"].services if "load_map" in s.srv_name]

        assert offered() == [LoadMap] and client.change("map_server", "configure")
        client.until(lambda: offered() == [nav2("srv/LoadMap")] or client.nodes["map_server"].on_managed())


@pytest.mark.parametrize("options", [["--one-process"], pytest.param([], marks=pytest.mark.slow)])
def test_robolab_navigate_serves_on_the_wall_clock_until_ctrl_c(options):
    nav2("action/Wait")
    command = [sys.executable, "-m", "robolab_ros", "navigate", "--map", "flat", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as stack:
        try:
            advice = next(line for line in stack.stdout if "ROS_DOMAIN_ID=" in line)
            with local_domain(int(advice.split("=")[1].split()[0])), Graph(in_step=False) as graph:
                client = Client(graph)
                poses = client.listen(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
                client.until(lambda: poses)
                assert client.state("bt_navigator") == "active"
                assert (
                    client.answer(client.send("wait", time=Duration(nanosec=10**8)).future).status
                    == SUCCEEDED
                )
                unfinished = client.send("wait", time=Duration(sec=9999))
                client.until(lambda: unfinished.feedback)
                stack.send_signal(signal.SIGINT)
                assert client.answer(unfinished.future).status == ABORTED
            assert stack.wait(PATIENCE) == 0
        finally:
            stack.terminate()


def test_without_nav2_msgs_a_node_runs_and_says_so(bench, monkeypatch):
    monkeypatch.setattr(generated_interfaces, "_make_importable", lambda package, build: False)
    planner = bench.start(PlannerNode)
    assert planner.active and planner.health.values["nav2_msgs"] == "missing"
    assert not [service for service in planner.services if "costmap" in service.srv_name]


def test_the_generated_types_have_the_hashes_of_the_real_ones():
    nav2("action/Spin")
    folders = [cache_folder(package) for package in generated_interfaces.NAV2_PACKAGES]
    files = [file for folder in folders for file in folder.glob("share/*/*/*.json")]
    if not files:
        pytest.skip("this ROS has nav2_msgs of its own")
    first = (json.loads(file.read_text())["type_hashes"][0] for file in files)
    distribution = {"7": "jazzy", "9": "kilted"}[importlib.metadata.version("rclpy")[0]]
    assert {entry["type_name"]: entry["hash_string"][7:19] for entry in first} == HASHES[distribution]
