import pytest

from robolab_ros.bringup.stack import Request, describe_stack, parse_settings
from robolab_ros.core.errors import InputError
from robolab_ros.formats.shipped import shipped_names
from robolab_ros.nodes import node_class
from robolab_ros.ros.base.parameters import declared_specs


def nodes(scenario, **inputs):
    return {node.name: node for node in describe_stack(Request(scenario, **inputs)).nodes}


@pytest.mark.parametrize("scenario", shipped_names("config/scenarios"))
def test_only_the_simulator_and_the_referee_are_told_the_world(scenario):
    stack = describe_stack(Request(scenario))
    world = stack.nodes[0].parameters["world"]
    assert [node.name for node in stack.nodes if world in node.parameters.values()] == [
        "simulator",
        "referee",
    ]
    for node in stack.nodes:
        assert node.parameters.keys() - declared_specs(node_class(node.executable)).keys() == {"use_sim_time"}


def test_a_map_decides_who_localizes_and_who_takes_the_goal():
    blind, mapped = nodes("goto"), nodes("goto", map="flat")
    assert {"mapper", "localizer", "planner"} & blind.keys() == {"mapper"}
    assert {"mapper", "localizer", "planner"} & mapped.keys() == {"localizer", "planner"}
    assert [stack["driver"].parameters["follow_goals"] for stack in (blind, mapped)] == [True, False]


def test_a_real_robot_gets_no_simulator_and_none_of_the_worlds_defaults():
    real = nodes("goto", map="flat", simulated=False, without=("odometry",), remap={"scan": "front"})
    assert not {"simulator", "referee", "odometry"} & real.keys()
    assert "goal" not in real["goal_sender"].parameters
    assert real["localizer"].parameters["set_initial_pose"] is False
    assert real["driver"].remap == {"scan": "scan_fenced", "real_scan": "front"}


def test_settings_reach_options_and_parameters():
    driver = nodes("gauntlet", settings=parse_settings(["mode=potential_field", "driver.max_speed=0.1"]))[
        "driver"
    ]
    assert (driver.parameters["mode"], driver.parameters["max_speed"]) == ("potential_field", 0.1)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"settings": {"mod": 1}}, "no option 'mod'"),
        ({"settings": {"drivr.window": 1}}, "did you mean 'driver'"),
        ({"world": "gauntlet"}, "needs --goal"),
        ({"namespace": "1 2"}, "cannot be a namespace"),
    ],
)
def test_a_bad_request_names_the_cause(inputs, message):
    with pytest.raises(InputError, match=message):
        nodes("goto", **inputs)
