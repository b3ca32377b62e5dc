"""The launch files, under the real `ros2 launch` wherever it is installed."""

import importlib.util
import json
import runpy
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from rcl_interfaces.srv import GetParameters

from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.formats.shipped import share_folder, shipped_names
from robolab_ros.nodes import executables
from robolab_ros.renamed import EXECUTABLES
from support.gazebo import need_gazebo
from support.stacks import PATIENCE, Outsider

FOLDER = share_folder() / "launch"
SCENARIOS = {name: FOLDER / f"{name}.launch.py" for name in shipped_names("config/scenarios")}
NODES = {  # `ros2 launch` finds a file by its bare name, so no two may share one
    name: FOLDER / "nodes" / f"{name}{'_node' * (name in SCENARIOS)}.launch.py"
    for name in (*executables(), *EXECUTABLES)
}
ON_AN_EPUCK = ("colour_track", "floor_grid", "hill_climb", "homing", "line_follow", "range_scan")
NEEDED = {  # sensors that the Neato lacks, and parameters that can have no default
    **{name: {"robot": "epuck"} for name in ON_AN_EPUCK},
    "beacons": {"set": "red=[0,0] green=[1,0] blue=[0,1]"},
    "chairs": {"robot": "pioneer", "set": "desks=[1.5,6.9,1.571]"},
    "survey": {"set": "route=[1,0]"},
}

needs_launch = pytest.mark.skipif(
    not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")), reason="there is no `ros2 launch`"
)


@pytest.fixture(autouse=True)
def apart(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path / "log"))
    with private_domain():
        yield


def command(file, arguments):
    return ["ros2", "launch", "--noninteractive", str(file), *(f"{k}:={v}" for k, v in arguments.items())]


@contextmanager
def launched(file, watched="", **arguments):
    """A node in the namespace `watched`, while the launch is up. It must then end cleanly on Ctrl-C."""
    with Outsider(watched) as outsider:
        outsider.processes.append(subprocess.Popen(command(file, arguments)))
        yield outsider
        outsider.end_all()


def to_its_end(file, **arguments):
    """The exit status and all that it printed."""
    with Outsider() as outsider, Path("printed").open("w+") as printed:
        outsider.processes.append(subprocess.Popen(command(file, arguments), stdout=printed, stderr=printed))
        status = outsider.processes[0].wait(PATIENCE)
        printed.seek(0)
        return status, printed.read()


def test_every_scenario_and_executable_has_its_launch_file_and_there_is_no_other():
    files = [*SCENARIOS.values(), *NODES.values(), FOLDER / "navigation.launch.py"]
    assert set(FOLDER.rglob("*.py")) == set(files)
    assert len({file.name for file in files}) == len(files)
    for function, named in (("scenario_launch", SCENARIOS), ("node_launch", NODES)):
        for name, file in named.items():
            assert f'return {function}("{name}")' in file.read_text()


@needs_launch
@pytest.mark.filterwarnings("ignore:.misleader. is now:DeprecationWarning")
def test_every_file_describes_its_arguments_and_makes_its_nodes():
    from launch import LaunchContext

    promised = {"sim", "robot", "world", "namespace", "params_file", "use_sim_time", "rviz"}
    for file in (*SCENARIOS.values(), *NODES.values()):
        *arguments, nodes = runpy.run_path(str(file))["generate_launch_description"]().entities
        assert promised <= {a.name for a in arguments if a.description != "no description given"}, file
        context = LaunchContext()
        for argument in arguments:
            argument.execute(context)
        assert nodes.execute(context), file


@needs_launch
@pytest.mark.parametrize("sim", ["builtin", "gazebo"])
def test_the_gauntlet_is_won_in_a_namespace(tmp_path, sim):
    """At a quarter of real time, so that a busy machine keeps up."""
    if sim == "gazebo":
        need_gazebo()
    arguments = {"namespace": "robot1", "out": tmp_path / "run", "sim": sim, "simulator.speed": 0.25}
    status, printed = to_its_end(SCENARIOS["gauntlet"], **arguments)
    assert status == 0, printed
    result = json.loads((tmp_path / "run" / "result.json").read_text())
    assert result["success"]
    assert result["reason"] in printed
    assert result["distance"] > 0.1
    assert (tmp_path / "run" / "report.png").is_file()


@needs_launch
def test_a_failed_verdict_ends_the_launch_with_status_1(tmp_path):
    status, printed = to_its_end(SCENARIOS["gauntlet"], time_limit=1, picture="false", out=tmp_path / "run")
    result = json.loads((tmp_path / "run" / "result.json").read_text())
    assert (status, result["success"], result["sim_time"]) == (1, False, 1.0), printed
    assert f"failure: {result['reason']}" in printed


@needs_launch
def test_fence_and_driver_can_share_a_process():
    arguments = {"compose": "true", "goal": "2.0 0.9", "max_speed": 0.2, "simulator.speed": 0.5}
    status, printed = to_its_end(SCENARIOS["goto"], namespace="a", picture="false", **arguments)
    assert (status, "virtual_walls_and_driver" in printed, "[driver-" in printed) == (0, True, False), printed


@needs_launch
def test_a_node_joins_another_stack_with_its_namespace_topics_and_amcl_file(tmp_path):
    (tmp_path / "nav2.yaml").write_text(
        "/**/amcl: {ros__parameters: {base_frame_id: base_footprint}}\n"
        "/**/localizer: {ros__parameters: {odom_frame_id: from_the_file}}\n"
    )
    (tmp_path / "theirs.launch.xml").write_text(
        f"""<launch><arg name="map" default="one_of_theirs.yaml"/>
          <group><push-ros-namespace namespace="fleet"/><include file="{NODES["localizer"]}"/></group>
        </launch>"""
    )
    arguments = {"namespace": "a", "params_file": tmp_path / "nav2.yaml", "remap": "scan:=front/scan"}
    arguments |= {"set": "odom_frame_id=overridden global_frame_id=site", "max_beams": 45}
    with launched(tmp_path / "theirs.launch.xml", "fleet/a", **arguments) as outsider:
        outsider.until(lambda: "localizer" in outsider.health)
        assert "waiting for /fleet/a/front/scan" in outsider.health["localizer"].message
        request = GetParameters.Request(
            names=["base_frame_id", "odom_frame_id", "global_frame_id", "max_beams"]
        )
        *values, beams = outsider.call(GetParameters, "localizer/get_parameters", request).values
        assert beams.integer_value == 45
        assert [value.string_value for value in values] == ["base_footprint", "from_the_file", "site"]


@needs_launch
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"world": "gantlet"}, "did you mean 'gauntlet'"),
        ({"set": "driver.max_sped=0.1"}, "did you mean 'max_speed'"),
        ({"max_speed": "fast"}, "max_speed takes a value such as"),
        ({"set": "fast"}, "a setting is NAME=VALUE"),
        ({"goal": "there"}, "goal is 'X Y'"),
        ({"params_file": "absent.yaml"}, "no such parameter file"),
    ],
)
def test_a_bad_argument_starts_nothing(arguments, message):
    status, printed = to_its_end(SCENARIOS["gauntlet"], **arguments)
    assert (status, message in printed, "process started" in printed) == (1, True, False), printed


@needs_launch
def test_a_node_that_cannot_start_ends_the_launch():
    status, printed = to_its_end(NODES["odometry"], sim="builtin", set="wheel_radius=-1.0")
    assert (status, "the node odometry ended early" in printed) == (1, True), printed


@needs_launch
@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_comes_up(name):
    nodes = {node.name for node in describe_stack(Request(name)).nodes}
    with launched(SCENARIOS[name], set="referee.picture=false") as outsider:
        outsider.until(lambda: nodes <= outsider.health.keys())


@needs_launch
@pytest.mark.slow
@pytest.mark.parametrize("name", NODES)
def test_a_node_comes_up(name):
    with launched(NODES[name], **NEEDED.get(name, {})) as outsider:
        outsider.until(lambda: name in outsider.health)
