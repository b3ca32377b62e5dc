"""Nav2 parameter files as robots really have them: what they state is obeyed, refused or named."""

import json

import numpy as np
import pytest
import yaml

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.runner import check_stack
from robolab_ros.core.errors import InputError
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import save_map

LIMITS = {"max_velocity": [0.5, 0, 1.5], "max_accel": [1.0, 0, 3.0]}
KEEPOUT = {
    "filters": ["keep"],
    "keep": {"plugin": "nav2_costmap_2d::KeepoutFilter", "filter_info_topic": "/info"},
}


def document(**sections):
    """A robot of radius 0.45 m, with these values added."""
    sections["local_costmap"] = {"robot_radius": 0.45, **sections.get("local_costmap", {})}
    sections["velocity_smoother"] = LIMITS | sections.get("velocity_smoother", {})
    nested = {node: {"ros__parameters": values} for node, values in sections.items()}
    return yaml.safe_dump(
        {node: {node: tree} if "costmap" in node else tree for node, tree in nested.items()}
    )


def controller(**values):
    return {"controller_server": {"FollowPath": values}}


def lidar(topic):
    return {"obstacle_layer": {"observation_sources": "lidar", "lidar": {"topic": topic}}}


@pytest.fixture
def read(tmp_path):
    def call(text, **options):
        (tmp_path / "nav2.yaml").write_text(text)
        options = {"map": "flat", "sim": "none", "params_file": str(tmp_path / "nav2.yaml"), **options}
        stack, summary = describe_navigation(Navigation(**options), tmp_path)
        check_stack(stack)
        warnings = "\n".join(line for line in summary.splitlines() if line.startswith("warning: "))
        return stack.robot.base, {node.name: node for node in stack.nodes}, warnings

    return call


def test_each_public_file_is_read_for_a_real_and_a_simulated_robot(read, data):
    files = sorted((data / "nav2_params").glob("*.yaml"))
    bases = {file.stem: read(file.read_text())[0] for file in files}
    assert all(read(file.read_text(), sim="builtin")[0].body == bases[file.stem].body for file in files)
    assert bases["turtlebot3_burger_humble"].robot_radius == 0.1
    assert (
        bases["husky_a200"].max_turn_acceleration == 0.5
        and bases["neobotix_mpo_700"].max_reverse_speed == 0.2
    )


def test_the_stock_stubs_are_no_namespaces_and_a_negative_range_is_off(read):
    stubs = """
    global_costmap: {global_costmap_client: {ros__parameters: {a: 1}}}
    local_costmap:
      local_costmap_rclcpp_node: {ros__parameters: {a: 1}}
      local_costmap: {ros__parameters: {robot_radius: 0.3}}
    amcl: {ros__parameters: {laser_max_range: -1.44}}
    """
    base, nodes, _ = read(stubs, robot="khepera4")
    assert base.robot_radius == 0.3 and nodes["amcl"].parameters["laser_max_range"] < 0


def test_substitutions_are_made_in_every_value_that_is_used(read, monkeypatch, tmp_path):
    (tmp_path / "share/ament_index/resource_index/packages").mkdir(parents=True)
    (tmp_path / "share/ament_index/resource_index/packages/mine").touch()
    (tmp_path / "share/mine").mkdir()
    save_map(Grid(np.zeros((9, 9), np.int8), 1.0), tmp_path / "share/mine/site.yaml")
    monkeypatch.setenv("RADIUS", "0.31")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    text = document(
        amcl={"scan_topic": "<robot_namespace>/scan", "odom_frame_id": "$(var namespace)/odom"},
        local_costmap={"robot_radius": "$(env RADIUS)"},
        velocity_smoother={"max_velocity": ["$(env NO_SUCH_SPEED $(env RADIUS))", 0, 1]},
        map_server={"yaml_filename": "$(find-pkg-share mine)/site.yaml"},
        docking_server={"dock_database": "$(find-pkg-share absent)/docks.yaml"},
    )
    base, nodes, _ = read(text, namespace="one", map=None)
    assert (
        base.robot_radius == base.max_speed == 0.31 and nodes["driver"].parameters["odom_frame"] == "one/odom"
    )
    assert nodes["amcl"].parameters["scan_topic"] == "/one/scan"
    assert nodes["map_server"].parameters["yaml_filename"].endswith("share/mine/site.yaml")
    monkeypatch.delenv("RADIUS")
    with pytest.raises(InputError, match=r"robot_radius: the environment variable RADIUS is not set"):
        read(text)


def test_a_real_robot_never_gets_another_robots_values(read):
    base, _, warnings = read(document().replace("ros__parameters", "ros_parameters", 1))
    assert base.robot_radius == 0.45 and "local_costmap has 'ros_parameters'" in warnings
    assert base.wheel_separation == 0.72 and base.command_timeout == 0.5
    with pytest.raises(
        InputError, match=r"does not state its body.*give --robot.*robot_radius of local_costmap"
    ):
        read(document().replace("ros__parameters", "settings", 1))
    with pytest.raises(InputError, match="give --robot or --params-file"):
        read("", params_file=None)
    base, _, warnings = read(document(velocity_smoother={"max_accel": []}))
    assert base.max_acceleration == 0.25 and "no acceleration is stated" in warnings
    assert read(document(local_costmap={"robot_radius": 0.1}), robot="jackal")[0].robot_radius == 0.267


@pytest.mark.parametrize(
    ("sections", "limit", "value"),
    [
        (controller(acc_lim_theta=2.0, decel_lim_theta=-0.5), "max_turn_acceleration", 0.5),
        (controller(max_rot_vel=0.8), "max_turn_rate", 0.8),
        (controller(vx_min=-0.1), "max_reverse_speed", 0.1),
        (controller(min_vel_x=0.05), "max_reverse_speed", 20),
        (controller(primary_controller={"max_vel_x_backwards": 0.15}), "max_reverse_speed", 0.15),
        ({"velocity_smoother": {"min_velocity": [0, 0, -1]}}, "max_reverse_speed", 0),
        ({"velocity_smoother": {"min_velocity": [0, 0, -1]}}, "max_turn_rate", 1),
        ({"recoveries_server": {"rotational_acc_lim": 0.7}}, "max_turn_acceleration", 0.7),
    ],
)
def test_every_stated_limit_is_taken(read, sections, limit, value):
    assert getattr(read(document(**sections))[0], limit) == value


def test_without_amcl_the_costmaps_lidar_localizes_and_maps(read):
    text = document(local_costmap=lidar("front/scan"))
    assert read(text)[1]["amcl"].parameters["scan_topic"] == "front/scan"
    assert read(text, slam=True)[1]["slam_toolbox"].remap["scan"] == "front/scan"
    assert read(document(amcl={"scan_topic": "top"}))[1]["driver"].parameters["scan_topics"] == "top"


def test_slam_toolboxs_file_gives_frames_topic_resolution_and_range(read, tmp_path):
    values = {"base_frame": "foot", "odom_frame": "wheels", "scan_topic": "/top", "resolution": 0.03}
    (tmp_path / "slam.yaml").write_text(
        yaml.safe_dump({"slam_toolbox": {"ros__parameters": {**values, "max_laser_range": 8}}})
    )
    nodes = read(
        document(local_costmap=lidar("low")), slam=True, slam_params_file=str(tmp_path / "slam.yaml")
    )[1]
    mapper = nodes["slam_toolbox"]
    assert [mapper.parameters[key] for key in ("base_frame", "resolution", "max_range")] == ["foot", 0.03, 8]
    assert mapper.remap["scan"] == "/top" and nodes["driver"].parameters["odom_frame"] == "wheels"


@pytest.mark.parametrize(
    "sections",
    [
        controller(motion_model="Ackermann"),
        controller(motion_model="car", car={"plugin": "mppi::AckermannMotionModel"}),
        controller(min_turning_radius=0.7),
        {"planner_server": {"GridBased": {"plugin": "nav2_smac_planner/SmacPlannerHybrid"}}},
    ],
)
def test_a_base_that_cannot_turn_on_the_spot_is_refused(read, sections):
    with pytest.raises(InputError, match="cannot turn on the spot"):
        read(document(**sections))


def test_the_margins_follow_the_inflation(read):
    costmap = {"robot_radius": 0.1, "inflation_layer": {"inflation_radius": 0.5, "cost_scaling_factor": 5}}
    nodes = read(document(local_costmap=costmap, global_costmap=costmap))[1]
    driver, planner = nodes["driver"].parameters, nodes["bt_navigator"].parameters
    assert (driver["safety_margin"], driver["comfort_margin"], planner["safety_margin"]) == (0.05, 0.4, 0.4)


def test_a_short_transform_tolerance_does_not_halt_the_robot_between_scans(read):
    driver = read(document(amcl={"transform_tolerance": 0.1}))[1]["driver"]
    assert driver.parameters["correction_timeout"] == pytest.approx(1.35)


def test_an_alias_that_holds_itself_is_one_line(read):
    with pytest.raises(InputError, match=r"line 1: the alias \*loop holds itself"):
        read("amcl: &loop {again: *loop}")


def test_masks_come_from_the_file_the_options_or_the_topics(read, tmp_path):
    mask = tmp_path / "mask.yaml"
    save_map(Grid(np.int8([[100]]), 1.0), mask)
    _, nodes, warnings = read(document(global_costmap=KEEPOUT))
    assert nodes["virtual_walls"].parameters["filter_info_topics"] == "/info" and "has no mask" in warnings
    servers = {
        "info_server": {"filter_info_topic": "info", "mask_topic": "/mask", "type": 2, "multiplier": 0.01},
        "mask_server": {"topic_name": "mask", "yaml_filename": "mask.yaml"},
    }
    _, nodes, warnings = read(document(global_costmap=KEEPOUT, **servers))
    assert nodes["virtual_walls"].parameters["keepout_mask"] == str(mask) and not warnings
    driver = read(document(global_costmap=KEEPOUT, **servers).replace("Keepout", "Speed"))[1][
        "driver"
    ].parameters
    scale = [driver[f"speed_mask{key}"] for key in ("", "_base", "_multiplier", "_percentage")]
    assert scale == [str(mask), 0, 0.01, False]
    assert read(document(), keepout_mask=str(mask))[1]["virtual_walls"].parameters["keepout_mask"] == str(
        mask
    )


def test_the_collision_monitors_zones_sources_and_output_reach_the_driver(read):
    monitor = {
        "polygons": ["Stop", "Off"],
        "Stop": {"type": "circle", "radius": 0.6, "action_type": "stop", "max_points": 2},
        "Off": {"action_type": "stop", "enabled": False},
        "observation_sources": ["sonar"],
        "sonar": {"type": "range", "topic": "sonar"},
        "cmd_vel_out_topic": "mux/navigation",
    }
    driver = read(document(collision_monitor=monitor, local_costmap=lidar("scan")))[1]["driver"]
    zones = json.loads(driver.parameters["collision_zones"])
    assert zones == {"Stop": {"action_type": "stop", "radius": 0.6, "min_points": 3}}
    assert driver.parameters["range_topics"] == "sonar" and driver.remap["cmd_vel"] == "mux/navigation"


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        (controller(motion_model="Omni"), "driven as a differential one"),
        (controller(min_vel_x=0.0), "To forbid all reversing"),
        (controller(max_jerk=1.0), "max_jerk looks like a limit"),
        ({"global_costmap": {"filters": ["b"], "b": {"plugin": "BinaryFilter"}}}, "global_costmap.b (Binary"),
        (
            {"global_costmap": {"static_layer": {"map_topic": "/no_go"}}},
            "obstacles on /no_go are not avoided",
        ),
        (
            {
                "collision_monitor": {
                    "polygons": ["Z"],
                    "Z": {"action_type": "stop", "polygon_sub_topic": "z"},
                }
            },
            "zone Z is not obeyed",
        ),
        ({"bt_navigator": {"default_nav_to_pose_bt_xml": "battery.xml"}}, "battery.xml is not run"),
    ],
)
def test_what_protects_and_is_not_obeyed_has_a_warning_of_its_own(read, sections, words):
    warnings = read(document(**sections))[2]
    assert words in warnings and "\n" not in warnings


def test_the_doctor_says_what_would_be_taken(tmp_path, robolab):
    (tmp_path / "nav2.yaml").write_text(
        document(local_costmap=lidar("front/scan"), **controller(vx_min=-0.1))
    )
    status, said, _ = robolab("doctor", "--params-file", tmp_path / "nav2.yaml")
    assert not status and all(
        words in said for words in ("radius 0.45 m", "0.1 m/s backward", "by front/scan", "ignored:")
    )


@pytest.mark.parametrize("monitored", ["map", "wheels"])
def test_local_parts_that_run_in_the_map_frame_do_not_make_that_the_odometrys(read, monitored):
    text = document(
        local_costmap={"global_frame": "map"},
        behavior_server={"local_frame": "map"},
        collision_monitor={"odom_frame_id": monitored},
    )
    stated = read(text)[1]["driver"].parameters.get("odom_frame", "odom")
    assert stated == {"map": "odom", "wheels": "wheels"}[monitored]
