"""Nodes' parameters as launch arguments. These tests need no `ros2 launch`."""

import pytest

from robolab_ros.bringup.launch_arguments import LaunchFile, node_arguments, scenario_arguments
from robolab_ros.core.errors import InputError


def test_a_nodes_parameters_are_listed_with_their_help():
    default, description = node_arguments("driver")["max_speed"]
    assert (default, description.startswith("driver: Top speed")) == ("", True)
    assert "m/s" in description
    assert {"mode", "time_limit", "max_speed", "conditions"} <= scenario_arguments("gauntlet").keys()


def test_a_bare_name_goes_to_every_running_node_that_has_it_and_a_full_name_wins():
    file, given = LaunchFile.of_scenario("goto"), {"base_frame": "base", "driver.base_frame": "other"}
    assert file.parameters(given, ["odometry", "driver", "referee"]) == {
        "odometry.base_frame": "base",
        "driver.base_frame": "other",
    }


@pytest.mark.parametrize(
    ("node", "argument", "text", "name", "value"),
    [
        ("map_server", "map", "2024", "yaml_filename", "2024"),
        ("driver", "max_speed", "1e-1", "max_speed", 0.1),
        ("driver", "follow_goals", "False", "follow_goals", False),
        ("odometry", "initial_pose", "1 2 0.5", "initial_pose", [1.0, 2.0, 0.5]),
        ("localizer", "initial_pose.x", "3", "initial_pose.x", 3.0),
    ],
)
def test_a_value_is_read_in_its_parameters_type(node, argument, text, name, value):
    assert LaunchFile.of_node(node).parameters({argument: text}, [node]) == {f"{node}.{name}": value}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"max_speed": "fast"}, "max_speed takes a value such as 0.3, not 'fast'"),
        ({"max_speed": "-1"}, "max_speed must be 0.001 to 20"),
        ({"alpha1": "0.1"}, "alpha1 is for localizer, which these arguments do not start"),
    ],
)
def test_a_bad_or_useless_value_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        LaunchFile.of_scenario("goto").parameters(given, ["driver"])
