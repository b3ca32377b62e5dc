"""Scripts, launch files, parameter files and stored files that were made for a release keep working."""

import json
from pathlib import Path

import pytest
import yaml

from robolab_ros.formats.mapper_state import load_state
from robolab_ros.formats.shipped import share_folder
from robolab_ros.renamed import CHOICES, EXECUTABLES
from support import released

pytest.importorskip("rclpy")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

HERE = Path(__file__).parent
RELEASES = {name: json.loads((HERE / name / "interface.json").read_text()) for name in ("v1", "v2")}
FILES = HERE / "v1" / "files"


def for_each(section):
    """Run the test on each entry of that section, in each release that has it."""
    entries = [
        pytest.param(name, before, id=f"{release}-{name}")
        for release, interface in RELEASES.items()
        for name, before in interface.get(section, {}).items()
    ]
    return pytest.mark.parametrize(("name", "before"), entries)


@for_each("commands")
def test_a_command_takes_its_options_and_needs_no_more(name, before):
    old, new = set(before), set(released.command_options(name))
    assert {option.rstrip("!") for option in old} <= {option.rstrip("!") for option in new}
    assert {option for option in new if option.endswith("!")} <= old


@for_each("parameters")
def test_an_executable_takes_every_value_of_its_parameters(name, before):
    specs = released.node_parameters(name)
    for parameter, (low, high, *choices) in before.items():
        spec = specs[parameter]
        assert spec.low is None or spec.low <= low, parameter
        assert spec.high is None or spec.high >= high, parameter
        assert [spec.checked(choice) for choice in choices] == [CHOICES.get(c, c) for c in choices]


@for_each("topics")
def test_nodes_have_their_topics_services_and_actions(name, before):
    now = released.node_topics(name)
    for executable, ends in before.items():
        assert set(ends) <= set(now[EXECUTABLES.get(executable, executable)]), executable


@pytest.mark.parametrize("release", RELEASES)
def test_launch_files_robots_scenarios_and_worlds_are_still_shipped(release):
    assert [name for name in RELEASES[release]["files"] if not (share_folder() / name).is_file()] == []


@for_each("launch")
def test_a_launch_file_takes_its_arguments(name, before):
    now = released.launch_arguments(name)
    assert set(before[""].split()) <= set(now[""].split())
    for argument in before.keys() - {""}:
        (default, *choices), (new_default, *new_choices) = before[argument], now[argument]
        assert new_default == default, argument
        assert not new_choices or (choices and set(choices) <= set(new_choices)), argument


def assert_holds(now, before, place=""):
    """A later format may add keys, but lose or change none."""
    if isinstance(before, dict):
        for key, value in before.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(before, list):
        items = now.values() if isinstance(now, dict) else now  # v1 has a named tuple as a list
        for index, pair in enumerate(zip(items, before, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert now == pytest.approx(before, abs=1e-12), place


@pytest.mark.parametrize(("release", "name"), [(r, name) for r in RELEASES for name in RELEASES[r]["stored"]])
def test_a_stored_file_opens_whole(release, name):
    assert_holds(
        released.open_stored(HERE / release / "files" / name), RELEASES[release]["stored"][name], name
    )


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_scenario_runs_and_its_result_has_all_that_a_stored_one_has(scenario, release):
    stored = json.loads((HERE / release / "files" / "result.json").read_text())
    result = scenario(HERE / release / "files" / "scenario_gauntlet.yaml")
    assert result["success"]
    assert {key: type(result.get(key)) for key in stored} == {key: type(v) for key, v in stored.items()}


def test_a_stored_calibration_reaches_the_nodes(bench):
    from robolab_ros.nodes import node_class

    file = HERE / "v2" / "files" / "robot_calibrated.yaml"
    calibration = yaml.safe_load(file.read_text())["parameters"]
    assert calibration["odometry"]["turn_scale"] != 1
    for executable, values in calibration.items():
        node = bench.start(node_class(executable), robot=str(file))
        assert {name: node.get_parameter(name).value for name in values} == values


def test_mapping_goes_on_from_a_stored_state(robolab, scenario, tmp_path):
    stored = HERE / "v2" / "files" / "state_slam.npz"
    scenario("wander", {"referee.bag": True}, time_limit=8.0)  # where the state was made
    outputs = "--out", tmp_path / "map.yaml", "--state", tmp_path / "state.npz"
    status, _, errors = robolab("map", tmp_path / "run" / "bag", "--slam", "--continue", stored, *outputs)
    assert status == 0, errors
    before, after = (load_state(file).slam.submaps for file in (stored, tmp_path / "state.npz"))
    assert len(after) > len(before)
    assert after[0].pose == pytest.approx(before[0].pose, abs=0.02)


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
