"""Every released name that has changed, and what it is now. The old one works, with a DeprecationWarning.

Module paths leave out `robolab_ros.`, and keys with a colon are `module:name` by today's module.
"""

import warnings
from collections.abc import Mapping

_NODE_FOLDERS = {
    "behaviours": "avoid bug1 bug2 colour_track hill_climb homing line_follow scout survey tangent_bug "
    "wall_follow waypoints",
    "missions": "bucket_seeker chairs corridor doorways explorer goal_sender maze wander",
    "sensing": "beacons floor_grid range_scan",
    "simulation": "referee simulator",
}
_ROS_FOLDERS = {
    "base": "health lifecycle mapper_store node parameters resume spinning watchdog",
    "behaviours": "behaviour mission nearby route_behaviour",
    "driving": "actions goals velocity",
    "messages": "convert fences fixes generated_interfaces images openings plans sensors",
    "sensing": "obstacle_sources range_sources robot_listener scans",
}

MODULES = {
    "cli.launching": "bringup.launching",
    "cli.runner": "bringup.runner",
    "core.behaviours.errand": "core.behaviours.route_behaviour",
    "core.behaviours.gait": "core.behaviours.motion_limits",
    "core.control.classic": "core.control.potential_field",
    "core.control.doubt": "core.control.lost_limit",
    "core.control.pursuit": "core.control.pure_pursuit",
    "core.localization.field": "core.localization.distance_field",
    "core.localization.refine": "core.localization.scan_matching",
    "core.odometry.correction": "core.odometry.kalman_filter",
    "nodes.misleader": "nodes.simulation.kidnapper",
    "referee.floor": "drawing.covered_floor",
    "referee.report": "drawing.report",
    "ros.errand": "ros.behaviours.route_behaviour",
    "ros.exploring": "core.behaviours.exploration",
    "ros.graph": "bringup.graph",
    "ros.isolation": "bringup.isolation",
    "ros.stack": "bringup.stack",
    "ros.stepper": "bringup.stepper",
    "webots.launching": "bringup.webots",
    **{
        f"{package}.{module}": f"{package}.{folder}.{module}"
        for package, folders in {"nodes": _NODE_FOLDERS, "ros": _ROS_FOLDERS}.items()
        for folder, modules in folders.items()
        for module in modules.split()
    },
}

# Classes, functions and constants. A new name with a colon is in another module.
NAMES = {
    "core.behaviours.motion_limits:Gait": "MotionLimits",
    "core.behaviours.nearby:Whereabouts": "PoseAndObstacles",
    "core.behaviours.route_behaviour:Errand": "RouteBehaviour",
    "core.behaviours.route_behaviour:Leg": "RouteStatus",
    **dict.fromkeys(
        (
            f"core.{module}:Failure"
            for module in ("control", "control.driver", "planning", "planning.planner")
        ),
        "core.jobs:Cause",
    ),
    "core.navigation:Failure": "core.jobs:outcome_of_error",
    "core.navigation.navigator:Failure": "core.jobs:outcome_of_error",
    "core.control.lost_limit:Doubt": "LostLimit",
    "core.control.pure_pursuit:pursue": "pure_pursuit",
    "core.odometry:scans_deny": "core.odometry.jumps:scans_contradict",
    "core.odometry.kalman_filter:Correction": "PoseKalmanFilter",
    "drawing.report:draw_grid": "drawing.grid:draw_grid",
    "nodes.simulation.kidnapper:MisleaderNode": "KidnapperNode",
    "nodes.simulation.kidnapper:MisleaderParameters": "KidnapperParameters",
    "ros.behaviours.route_behaviour:ErrandNode": "RouteBehaviourNode",
}

# Methods and attributes. A subclass may also override the old name.
MEMBERS = {
    "core.behaviours.machine:StateMachine.gait": "limits",
    "core.behaviours.motion_limits:MotionLimits.room_ahead": "free_distance_ahead",
    "core.behaviours.nearby:Nearby.room": "free_distance",
    "core.behaviours.nearby:Nearby.rooms": "free_distances",
    "core.control.driver:Driver.think_ahead": "plan_ahead",
    "core.control.parameters:DriverParameters.needed": "min_clearance",
    "core.control.parameters:DriverParameters.preferred": "preferred_clearance",
    "core.mapping.pose_graph:Edge.doubtful": "is_loop_closure",
    "core.mapping.slam:Place.sharp": "undistorted",
    "referee.rules:Rule.draw": "drawing.overlays:draw_overlay",
    "ros.behaviours.behaviour:BehaviourNode.gait": "limits",
    "ros.behaviours.nearby:NearbyNode.whereabouts": "pose_and_obstacles",
    "ros.base.node:BaseNode.chores": "periodic_tasks",
    "ros.tf:TfListener.patient": "message_filter",
}

_GAIT = {"gait": "limits"}
KEYWORDS = {
    "core.behaviours.avoid:Avoid.__init__": _GAIT,
    "core.behaviours.bugs:Bug1.__init__": _GAIT,
    "core.behaviours.bugs:Bug2.__init__": _GAIT,
    "core.behaviours.colour_track:ColourTrack.__init__": _GAIT,
    "core.behaviours.homing:Homing.__init__": _GAIT,
    "core.behaviours.line_follow:LineFollow.__init__": _GAIT,
    "core.behaviours.scout:Scout.__init__": _GAIT,
    "core.behaviours.seeker:Seeker.__init__": _GAIT,
    "core.behaviours.tangent_bug:TangentBug.__init__": _GAIT,
    "core.behaviours.wall_follow:WallFollow.__init__": _GAIT,
    "core.behaviours.waypoints:Waypoints.__init__": _GAIT,
    "core.mapping.pose_graph:Edge.__new__": {"doubtful": "is_loop_closure"},
    "core.mapping.pose_graph:Edge._replace": {"doubtful": "is_loop_closure"},
    "core.mapping.slam:Place.__new__": {"sharp": "undistorted"},
    "core.mapping.slam:Place._replace": {"sharp": "undistorted"},
}

EXECUTABLES = {"misleader": "kidnapper"}

# Values of a parameter that has choices.
CHOICES = {"smooth": "navigation_function", "classic": "potential_field"}


def warn_renamed(old: str, new: str, stacklevel: int = 3) -> None:
    """By default the warning points at whoever called the caller."""
    warnings.warn(f"{old} is now {new}", DeprecationWarning, stacklevel=stacklevel)


def current_name(name: str, table: Mapping[str, str]) -> str:
    """Today's name for one that may be old."""
    if name in table:
        warn_renamed(f"'{name}'", f"'{table[name]}'")
    return table.get(name, name)


def former_executables(executable: str) -> list[str]:
    return [old for old, new in EXECUTABLES.items() if new == executable]
