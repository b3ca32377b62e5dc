"""A world's faults that strike nodes."""

import pytest

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.core.errors import InputError


def world_with(tmp_path, fault):
    (tmp_path / "world.yaml").write_text(f"extends: gauntlet\nfaults: [{fault}]")
    return str(tmp_path / "world.yaml")


def test_a_skewed_node_has_a_time_of_its_own(tmp_path):
    world = world_with(tmp_path, "{type: clock_skew, node: odometry, offset: -0.2}")
    with private_domain(), Graph(in_step=True) as graph:
        described = describe_stack(Request("goto", world, goal=(1, 0))).nodes[:-1]
        nodes = {node.name: add_node(graph, node) for node in described}
        for _ in range(10):
            nodes["simulator"].step()
            graph.settle()
        assert (nodes["odometry"].now(), nodes["mapper"].now()) == pytest.approx((0.3, 0.5))


def test_a_robot_stands_while_its_driver_is_down_and_arrives_after_the_restart(scenario, tmp_path):
    world = world_with(tmp_path, "{type: restart, node: driver, start: 2, end: 12}")
    result = scenario("goto", world=world, goal=(0.8, 0.0))
    assert result["success"]
    assert 12 < result["sim_time"] < 25


def test_a_fault_of_a_node_that_does_not_run_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot strike the node 'drivr'"):
        describe_stack(Request("goto", world_with(tmp_path, "{type: restart, node: drivr}"), goal=(1, 0)))
