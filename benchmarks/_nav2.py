"""Starts Nav2 for one mission of the soak, on its own stock parameter file, fitted to the mission's robot.

    python benchmarks/_nav2.py mppi|rpp MAP ROBOT FENCES [TOP_SPEED]

NAV2_PARAMS and NAV2_TREE name other stock files than the installed ones, and NAV2_LAUNCH another command.
docs/comparison.md gives the reason for each change.
"""

import math
import os
import shlex
import sys
from pathlib import Path

import shapely
import yaml

from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.formats.robots import load_robot
from robolab_ros.soak.floor_plan import with_shapes

LAUNCH = "ros2 launch nav2_bringup bringup_launch.py"
TREE = "behavior_trees/navigate_to_pose_w_replanning_and_recovery.xml"
HORIZON = 2.8  # s; of the stock MPPI
PATH_STEP = 0.025  # m between NavFn's poses
STOCK_SPEED = 0.5  # m/s


def stock_file(variable, package, name):
    """The text of an installed file, or of the one that the environment names."""
    if variable in os.environ:
        return Path(os.environ[variable]).read_text()
    from ament_index_python.packages import get_package_share_path

    return (get_package_share_path(package) / name).read_text()


def stock_parameters():
    return yaml.safe_load(stock_file("NAV2_PARAMS", "nav2_bringup", "params/nav2_params.yaml"))


def fit(document, robot, controller, speed):
    def section(name):
        return document[name].get(name, document[name])["ros__parameters"]

    base, lidar = robot.base, robot.sensors_of("lidar")[0].settings
    turn, acceleration = base.max_turn_rate, base.max_acceleration
    turn_acceleration = 2 * acceleration / base.wheel_separation
    reach = HORIZON * speed
    for name, layer in (("local_costmap", "voxel_layer"), ("global_costmap", "obstacle_layer")):
        costmap = section(name)
        costmap["robot_radius"] = robot.radius
        if not robot.footprint.is_disc:
            costmap["footprint"] = robot.footprint.text
        sight = min(max(2.5, reach), lidar.range_max - 0.5)
        costmap[layer]["scan"] |= {"obstacle_max_range": sight, "raytrace_max_range": sight + 0.5}
        costmap[layer]["scan"]["inf_is_valid"] = True
    local = section("local_costmap")
    local["width"] = local["height"] = max(3, math.ceil(2 * reach))
    local["plugins"].insert(0, "static_layer")
    section("amcl").update(
        {"update_min_d": 0.1, "update_min_a": 0.1} | {f"alpha{n}": 0.05 for n in range(1, 5)}
    )
    section("bt_navigator")["default_server_timeout"] = 200
    section("velocity_smoother").update(
        max_velocity=[speed, 0.0, turn],
        min_velocity=[-min(speed, STOCK_SPEED), 0.0, -turn],
        max_accel=[acceleration, 0.0, turn_acceleration],
        max_decel=[-acceleration, 0.0, -turn_acceleration],
    )
    server = section("controller_server")
    tolerance = 0.1 if controller == "rpp" else 0.15  # MPPI often stalls short of 0.1 m
    server["general_goal_checker"] |= {"xy_goal_tolerance": tolerance, "yaw_goal_tolerance": tolerance}
    if controller == "rpp":
        server["FollowPath"] = {
            "plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
            "desired_linear_vel": speed,
            "use_velocity_scaled_lookahead_dist": True,
            "min_lookahead_dist": 0.4,
            "max_lookahead_dist": max(0.9, speed),
            "lookahead_time": 1.0,
            "approach_velocity_scaling_dist": max(0.6, speed**2 / acceleration),
            "rotate_to_heading_angular_vel": min(turn, 1.0),
            "max_angular_accel": turn_acceleration,
        }
        return
    mppi = server["FollowPath"]
    mppi |= {"vx_max": speed, "vx_min": -min(speed, 0.35), "wz_max": turn, "az_max": turn_acceleration}
    mppi |= {"ax_max": acceleration, "ax_min": -acceleration, "prune_distance": max(1.7, 1.2 * reach)}
    mppi |= {"visualize": False, "regenerate_noises": False, "open_loop": True}
    mppi["vx_std"] *= max(speed / STOCK_SPEED, 1.0)
    mppi["PathAlignCritic"]["offset_from_furthest"] = round(reach / PATH_STEP / 3)
    mppi["CostCritic"]["consider_footprint"] = not robot.footprint.is_disc
    for critic in ("GoalCritic", "PathFollowCritic"):
        mppi[critic]["threshold_to_consider"] = min(
            reach, 1.4
        )  # from further, it heads for goals behind walls


def main(controller, map_file, robot_file, fences_file, top_speed=math.inf):
    folder, robot, document = Path(map_file).parent, load_robot(robot_file), stock_parameters()
    keepouts = [shapely.Polygon(area) for area in load_fences(fences_file).keepout.values()]
    save_map(with_shapes(load_map(map_file), keepouts), folder / "nav2_map.yaml")
    fit(document, robot, controller, min(robot.base.max_speed, float(top_speed)))
    tree = stock_file("NAV2_TREE", "nav2_bt_navigator", TREE)
    (folder / "tree.xml").write_text(tree.replace('number_of_retries="6"', 'number_of_retries="24"'))
    document["bt_navigator"]["ros__parameters"]["default_nav_to_pose_bt_xml"] = str(folder / "tree.xml")
    (folder / "nav2_params.yaml").write_text(yaml.safe_dump(document))
    words = shlex.split(os.environ.get("NAV2_LAUNCH", LAUNCH))
    arguments = [
        f"map:={folder}/nav2_map.yaml",
        f"params_file:={folder}/nav2_params.yaml",
        "use_sim_time:=true",
    ]
    os.execvp(words[0], words + arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
