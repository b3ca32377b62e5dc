"""From a Nav2 parameter file, or bringup_launch.py's arguments, to the nodes."""

from pathlib import Path

import pytest
import yaml

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.navigation_arguments import ARGUMENTS, navigate_options
from robolab_ros.bringup.runner import check_stack
from robolab_ros.core.errors import InputError

EXAMPLE = Path(__file__).parents[2] / "examples" / "nav2_params.yaml"


@pytest.fixture
def describe(tmp_path):
    def call(text=None, **options):
        (tmp_path / "nav2.yaml").write_text(EXAMPLE.read_text() if text is None else text)
        options = {"map": "flat", "sim": "none", "params_file": str(tmp_path / "nav2.yaml"), **options}
        stack, summary = describe_navigation(Navigation(**options), tmp_path)
        check_stack(stack)
        return stack, {node.name: node.parameters for node in stack.nodes}, summary

    return call


def holds(parameters, **expected):
    return {name: parameters.get(name) for name in expected} == expected


def test_a_real_robot_takes_its_body_limits_frames_and_tuning(describe):
    stack, nodes, summary = describe()
    assert stack.robot.footprint.bounds == pytest.approx((-0.2, -0.15, 0.2, 0.15))
    assert holds(vars(stack.robot.base), max_speed=0.45, max_turn_rate=1.2, max_acceleration=1.1)
    assert holds(
        nodes["driver"], goal_tolerance=0.1, heading_tolerance=0.2, patience=12, base_frame="base_link"
    )
    assert holds(nodes["bt_navigator"], goal_tolerance=0.3, stop_on_failure=True, waypoint_pause=0.5)
    assert holds(nodes["amcl"], base_frame_id="base_footprint", scan_topic="front/scan", max_particles=3000)
    sources = {
        "scan_topics": "front/scan,rear/scan",
        "cloud_topics": "camera/points",
        "range_topics": "sonar",
    }
    assert holds(nodes["driver"], **sources, min_obstacle_height=0.08, max_obstacle_height=0.7)
    assert "odometry" not in nodes and not nodes["amcl"]["set_initial_pose"]
    taken, ignored = summary.split("ignored:")
    assert "max_decel as max_acceleration 1.1" in taken and "max_particles" in taken
    assert all(
        word in ignored for word in ("do_beamskip", "Pursuit.lookahead_dist", "all of: docking_server")
    )


def test_a_simulated_robot_keeps_its_frames_and_a_named_one_its_limits(describe):
    stack, nodes, _ = describe(sim="builtin", robot="neato")
    assert holds(vars(stack.robot.base), max_speed=0.3, max_turn_rate=1.2)
    assert holds(
        nodes["amcl"], base_frame_id=None, scan_topic=None, max_particles=3000, set_initial_pose=True
    )


def test_namespaces_wildcards_and_repeated_keys_read_as_in_ros(describe):
    text = """
    /**: {ros__parameters: {robot_radius: 0.3, max_velocity: [0.4, 0, 1]}}
    /left/amcl: {ros__parameters: {max_beams: 10}}
    right: {amcl: {ros__parameters: {max_beams: 20, max_beams: 30}}}
    /**/driver: {ros__parameters: {window: 5}}
    """
    stack, nodes, _ = describe(text, namespace="right")
    assert (stack.robot.radius, nodes["amcl"]["max_beams"], nodes["driver"]["window"]) == (0.3, 30, 5)
    assert stack.remap["/tf"] == "tf"
    with pytest.raises(InputError, match="namespaces left, right"):
        describe(text)


@pytest.mark.parametrize(
    ("node", "values", "complaint"),
    [
        ("amcl", {"max_particles": "many"}, "amcl.max_particles must be a number"),
        ("amcl", {"scan_topic": "front scan"}, "cannot be a topic's name"),
        ("local_costmap", {"footprint": "[[0, 0], [1, 1]]"}, "local_costmap: footprint needs at least 3"),
        ("global_costmap", {"robot_radius": 220}, "robot_radius must be 0.005 to 5"),
        ("velocity_smoother", {"max_velocity": 0.5}, "max_velocity must be a list"),
        ("controller_server", {"FollowPath.vx_max": 500}, "max_speed must be"),
    ],
)
def test_a_bad_value_is_named(describe, node, values, complaint):
    with pytest.raises(InputError, match=f"nav2.yaml: .*{complaint}"):
        describe(yaml.safe_dump({node: {"ros__parameters": values}}))


def test_slam_needs_no_map_and_localization_does(describe):
    _, nodes, _ = describe(map=None, slam=True, params_file=None, robot="neato")
    assert "amcl" not in nodes and nodes["bt_navigator"]["allow_unknown"] and nodes["slam_toolbox"]["slam"]
    with pytest.raises(InputError, match="needs a map"):
        describe(map=None)


def test_launch_arguments_become_options():
    given = {name: default for name, (default, *_) in ARGUMENTS.items()}
    given |= {"slam": "True", "namespace": "one", "ros_namespace": "/fleet", "driver.window": "5"}
    assert {"--slam", "--namespace=fleet/one", "--set=driver.window=5"} < set(navigate_options(given))
    assert "--no-autostart" not in navigate_options(given)
    assert "--keepout-mask=mask.yaml" in navigate_options({**given, "keepout_mask": "mask.yaml"})
