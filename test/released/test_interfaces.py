"""Scripts, launch files, parameter files and stored files that were made for a release keep working."""

import json
from pathlib import Path

import pytest

from robolab_ros.formats.shipped import share_folder
from robolab_ros.renamed import CHOICES, EXECUTABLES
from support import released

pytest.importorskip("rclpy")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

V1 = Path(__file__).parent / "v1"
FILES = V1 / "files"
RELEASED = json.loads((V1 / "interface.json").read_text())


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_takes_its_options_and_needs_no_more(command):
    old, new = set(RELEASED["commands"][command]), set(released.command_options(command))
    assert {option.rstrip("!") for option in old} <= {option.rstrip("!") for option in new}
    assert {option for option in new if option.endswith("!")} <= old


@pytest.mark.parametrize("executable", RELEASED["parameters"])
def test_an_executable_takes_every_value_of_its_parameters(executable):
    specs = released.node_parameters(executable)
    for name, (low, high, *choices) in RELEASED["parameters"][executable].items():
        spec = specs[name]
        assert spec.low is None or spec.low <= low, name
        assert spec.high is None or spec.high >= high, name
        assert [spec.checked(choice) for choice in choices] == [CHOICES.get(c, c) for c in choices]


@pytest.mark.parametrize("scenario", RELEASED["topics"])
def test_nodes_have_their_topics_and_services(scenario):
    now = released.node_topics(scenario)
    for executable, ends in RELEASED["topics"][scenario].items():
        assert set(ends) <= set(now[EXECUTABLES.get(executable, executable)]), executable


def test_launch_files_robots_scenarios_and_worlds_are_still_shipped():
    assert [name for name in RELEASED["files"] if not (share_folder() / name).is_file()] == []


def test_launch_files_take_their_arguments():
    from robolab_ros.bringup.launch_arguments import node_arguments, scenario_arguments

    old = json.loads((V1 / "launch_arguments.json").read_text())
    scenarios = [Path(name).stem for name in RELEASED["files"] if name.startswith("config/scenarios")]
    nodes = RELEASED["parameters"].keys() - {"simulator", "referee"}
    cases = [(old["scenario"], scenario_arguments(name)) for name in scenarios]
    cases += [(old["node"], node_arguments(name)) for name in nodes]
    cases += [(old["scenario"], node_arguments("referee"))]
    for before, now in cases:
        for name, (default, *choices) in before.items():
            assert now[name][0] == default, name
            assert not now[name][2:] or (choices and set(choices) <= set(now[name][2:])), name


def assert_holds(now, before, place=""):
    """A later format may add keys, but lose or change none."""
    if isinstance(before, dict):
        for key, value in before.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(before, list):
        for index, pair in enumerate(zip(now, before, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert now == pytest.approx(before, abs=1e-12), place


@pytest.mark.parametrize("name", RELEASED["stored"])
def test_a_stored_file_opens_whole(name):
    assert_holds(released.open_stored(FILES / name), RELEASED["stored"][name], name)


def test_a_stored_scenario_runs_and_its_result_has_all_that_a_stored_one_has(scenario):
    stored = json.loads((FILES / "result.json").read_text())
    result = scenario(FILES / "scenario_gauntlet.yaml")
    assert result["success"]
    assert {key: type(result.get(key)) for key in stored} == {key: type(v) for key, v in stored.items()}


def test_a_stored_parameter_file_is_taken_whole(bench):
    from robolab_ros.nodes.driver import DriverNode

    node = bench.graph.add(DriverNode, parameter_files=[str(FILES / "parameters.yaml")])
    assert node.parameter_store.ignored == []
    assert (node.settings.mode, node.settings.max_speed) == ("potential_field", 0.2)
    assert (node.options.scan_timeout, node.frames.base_frame) == (0.6, "base_footprint")


def test_a_renamed_node_answers_to_its_old_name(bench):
    from robolab_ros.bringup.stack import Request, describe_stack
    from robolab_ros.nodes import node_class

    assert bench.start(node_class("misleader")).get_name() == "misleader"
    for name in ("range_localization", str(FILES / "scenario_range_localization.yaml")):
        stack = describe_stack(Request(name, settings={"misleader.after": 3.0}))
        assert [node.parameters["after"] for node in stack.nodes if "after" in node.parameters] == [3.0]


def test_a_users_node_may_declare_a_gait(bench):
    from robolab_ros.core.behaviours.gait import Gait

    from robolab_ros.core.behaviours.machine import Idle
    from robolab_ros.ros.base.parameters import Declared
    from robolab_ros.ros.behaviours.nearby import NearbyNode

    class Own(NearbyNode):
        gait = Declared(Gait)
        machine = Idle()

    node = bench.start(Own, pace=1.0)
    assert bench.set(node, pace=2.0).successful
    assert node.gait.pace == node.machine.gait.pace == 2.0
