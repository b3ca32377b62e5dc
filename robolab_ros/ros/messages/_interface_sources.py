"""The fields of the interfaces that no wheel has. Names, order and types make a type's hash."""

from collections.abc import Iterable

_POSE, _PATH = "geometry_msgs/PoseStamped", "nav_msgs/Path"
_DURATION, _EMPTY = "builtin_interfaces/Duration", "std_msgs/Empty"
_HEADER, _TIME = "std_msgs/Header header", "builtin_interfaces/Time"
_ERROR = "uint16 error_code; string error_msg"
_PROGRESS = (
    f"{_POSE} current_pose; {_DURATION} navigation_time; {_DURATION} estimated_time_remaining;"
    "int16 number_of_recoveries; float32 distance_remaining"
)
_PLANNER_ERRORS = (
    "UNKNOWN INVALID_PLANNER TF_ERROR START_OUTSIDE_MAP GOAL_OUTSIDE_MAP START_OCCUPIED GOAL_OCCUPIED "
    "TIMEOUT NO_VALID_PATH"
)
_CONTROLLER_ERRORS = (
    "UNKNOWN INVALID_CONTROLLER TF_ERROR INVALID_PATH PATIENCE_EXCEEDED FAILED_TO_MAKE_PROGRESS "
    "NO_VALID_CONTROL CONTROLLER_TIMED_OUT"
)
_SMOOTHER_ERRORS = (
    "UNKNOWN INVALID_SMOOTHER TIMEOUT SMOOTHED_PATH_IN_COLLISION FAILED_TO_SMOOTH_PATH INVALID_PATH"
)


def interface_files(package: str, kilted: bool) -> dict[str, str]:
    """A package's definitions by file name, as Kilted or else Jazzy has them."""
    if package == "tf2_msgs":
        parts = {"msg/TFMessage": ["geometry_msgs/TransformStamped[] transforms"]}
    elif package == "bond":
        beat = "bool active; float32 heartbeat_timeout; float32 heartbeat_period"
        parts = {"msg/Status": [f"{_HEADER}; string id; string instance_id; {beat}"]}
    elif package == "geographic_msgs":
        parts = {
            "msg/GeoPoint": ["float64 latitude; float64 longitude; float64 altitude"],
            "msg/GeoPose": ["GeoPoint position; geometry_msgs/Quaternion orientation"],
        }
    elif package == "slam_toolbox":
        parts = _slam_toolbox()
    else:
        parts = _navigator(kilted) | _planner(kilted) | _driver(kilted) | _services()
        parts |= _costmaps(kilted) | _site(kilted) | _unserved(kilted)
    return {f"{name}.{name.split('/')[0]}": _file(sections) for name, sections in parts.items()}


def _file(sections: Iterable[str]) -> str:
    return "".join(f"{field.strip()}\n" for field in ";---;".join(sections).split(";"))


def _constants(kind: str, first: int, names: str) -> str:
    return "".join(f"{kind} {name}={first + index};" for index, name in enumerate(names.split()))


def _codes(first: int, names: str) -> str:
    return "uint16 NONE=0;" + _constants("uint16", first, names)


def _navigator(kilted: bool) -> dict[str, list[str]]:
    errors = "UNKNOWN FAILED_TO_LOAD_BEHAVIOR_TREE TF_ERROR TIMEOUT" if kilted else ""
    statuses = "WaypointStatus[] waypoint_statuses" if kilted else ""
    waypoint = "WaypointStatus" if kilted else "MissedWaypoint"
    waypoint_errors = "UNKNOWN TASK_EXECUTOR_FAILED" + kilted * " NO_VALID_WAYPOINTS STOP_ON_MISSED_WAYPOINT"
    return {
        f"msg/{waypoint}": [
            _constants("uint8", 0, "PENDING COMPLETED SKIPPED FAILED")
            + f"uint8 waypoint_status; uint32 waypoint_index; {_POSE} waypoint_pose; {_ERROR}"
            if kilted
            else f"uint32 index; {_POSE} goal; uint16 error_code"
        ],
        "action/NavigateToPose": [
            f"{_POSE} pose; string behavior_tree",
            _codes(9000, errors) + _ERROR,
            _PROGRESS,
        ],
        "action/NavigateThroughPoses": [
            f"{_poses(kilted)} poses; string behavior_tree",
            f"{_codes(9100, errors)} {_ERROR}; {statuses}",
            f"{_PROGRESS}; int16 number_of_poses_remaining; {statuses}",
        ],
        "action/FollowWaypoints": [
            f"uint32 number_of_loops; uint32 goal_index 0; {_POSE}[] poses",
            f"{_codes(600, waypoint_errors)} {waypoint}[] missed_waypoints; {_ERROR}",
            "uint32 current_waypoint",
        ],
    }


def _poses(kilted: bool) -> str:
    return "nav_msgs/Goals" if kilted else f"{_POSE}[]"


def _planner(kilted: bool) -> dict[str, list[str]]:
    start = f"{_POSE} start; string planner_id; bool use_start"
    result = f"{_PATH} path; {_DURATION} planning_time; {_ERROR}"
    options = kilted * "uint8 max_cost 254; bool consider_unknown_as_obstacle false"
    return {
        "srv/IsPathValid": [f"{_PATH} path; {options}", "bool is_valid; int32[] invalid_pose_indices"],
        "action/ComputePathToPose": [f"{_POSE} goal; {start}", _codes(200, _PLANNER_ERRORS) + result, ""],
        "action/ComputePathThroughPoses": [
            f"{_poses(kilted)} goals; {start}",
            _codes(300, f"{_PLANNER_ERRORS} NO_VIAPOINTS_GIVEN") + result,
            "",
        ],
        "action/SmoothPath": [
            f"{_PATH} path; string smoother_id; {_DURATION} max_smoothing_duration;bool check_for_collisions",
            _codes(500, _SMOOTHER_ERRORS)
            + f"{_PATH} path; {_DURATION} smoothing_duration; bool was_completed; {_ERROR}",
            "",
        ],
    }


def _driver(kilted: bool) -> dict[str, list[str]]:
    allowance = f"{_DURATION} time_allowance;" + kilted * "bool disable_collision_checks false"
    result = f"{_DURATION} total_elapsed_time; {_ERROR}"
    straight = f"geometry_msgs/Point target; float32 speed; {allowance}"
    return {
        "action/FollowPath": [
            f"{_PATH} path; string controller_id; string goal_checker_id; string progress_checker_id",
            f"{_codes(100, _CONTROLLER_ERRORS)} {_EMPTY} result; {_ERROR}",
            "float32 distance_to_goal; float32 speed",
        ],
        "action/Spin": [
            f"float32 target_yaw; {allowance}",
            _codes(700, "UNKNOWN TIMEOUT TF_ERROR COLLISION_AHEAD") + result,
            "float32 angular_distance_traveled",
        ],
        "action/BackUp": [
            straight,
            _codes(710, "UNKNOWN TIMEOUT TF_ERROR INVALID_INPUT COLLISION_AHEAD") + result,
            "float32 distance_traveled",
        ],
        "action/DriveOnHeading": [
            straight,
            _codes(720, "UNKNOWN TIMEOUT TF_ERROR COLLISION_AHEAD INVALID_INPUT") + result,
            "float32 distance_traveled",
        ],
        "action/AssistedTeleop": [
            f"{_DURATION} time_allowance",
            _codes(730, "UNKNOWN TIMEOUT TF_ERROR") + result,
            f"{_DURATION} current_teleop_duration",
        ],
        "action/Wait": [
            f"{_DURATION} time",
            kilted * _codes(740, "UNKNOWN TIMEOUT") + result,
            f"{_DURATION} time_left",
        ],
    }


def _services() -> dict[str, list[str]]:
    outcomes = "RESULT_SUCCESS RESULT_MAP_DOES_NOT_EXIST RESULT_INVALID_MAP_DATA RESULT_INVALID_MAP_METADATA"
    return {
        "msg/Particle": ["geometry_msgs/Pose pose; float64 weight"],
        "msg/ParticleCloud": [f"{_HEADER}; Particle[] particles"],
        "srv/LoadMap": [
            "string map_url",
            _constants("uint8", 0, outcomes)
            + "uint8 RESULT_UNDEFINED_FAILURE=255; nav_msgs/OccupancyGrid map; uint8 result",
        ],
        "srv/ManageLifecycleNodes": [
            _constants("uint8", 0, "STARTUP PAUSE RESUME RESET SHUTDOWN CONFIGURE CLEANUP") + "uint8 command",
            "bool success",
        ],
        "srv/SaveMap": [
            "string map_topic; string map_url; string image_format; string map_mode;"
            "float32 free_thresh; float32 occupied_thresh",
            "bool result",
        ],
        "srv/SetInitialPose": ["geometry_msgs/PoseWithCovarianceStamped pose", ""],
    }


def _costmaps(kilted: bool) -> dict[str, list[str]]:
    cleared = f"{_EMPTY} response"
    around_pose = {"srv/ClearCostmapAroundPose": [f"{_POSE} pose; float64 reset_distance", cleared]}
    return ({} if kilted else around_pose) | {
        "msg/CostmapMetaData": [
            f"{_TIME} map_load_time; {_TIME} update_time; string layer; float32 resolution;"
            "uint32 size_x; uint32 size_y; geometry_msgs/Pose origin"
        ],
        "msg/Costmap": [f"{_HEADER}; CostmapMetaData metadata; uint8[] data"],
        "msg/CostmapFilterInfo": [
            f"{_HEADER}; uint8 type; string filter_mask_topic; float32 base; float32 multiplier"
        ],
        "msg/SpeedLimit": [f"{_HEADER}; bool percentage; float64 speed_limit"],
        "srv/GetCostmap": ["CostmapMetaData specs", "Costmap map"],
        "srv/ClearEntireCostmap": [f"{_EMPTY} request", cleared],
        "srv/ClearCostmapAroundRobot": ["float32 reset_distance", cleared],
        "srv/ClearCostmapExceptRegion": ["float32 reset_distance", cleared],
    }


def _site(kilted: bool) -> dict[str, list[str]]:
    """DockRobot's feedback lacks its constants: the generator would declare their NONE twice."""
    errors = "DOCK_NOT_IN_DB DOCK_NOT_VALID FAILED_TO_STAGE FAILED_TO_DETECT_DOCK FAILED_TO_CONTROL"
    errors += " FAILED_TO_CHARGE" + kilted * " TIMEOUT"
    outcome = _codes(901, errors) + "uint16 UNKNOWN=999; bool success True; uint16 error_code"
    return {
        "action/DockRobot": [
            f"bool use_dock_id True; string dock_id; {_POSE} dock_pose; string dock_type;"
            "float32 max_staging_time 1000.0; bool navigate_to_staging_pose True",
            f"{outcome}; uint16 num_retries; string error_msg",
            f"uint16 state; {_DURATION} docking_time; uint16 num_retries",
        ],
        "action/UndockRobot": [
            "string dock_type; float32 max_undocking_time 30.0",
            f"{outcome}; string error_msg",
            "",
        ],
        "action/DummyBehavior": ["std_msgs/String command", f"{_DURATION} total_elapsed_time; {_ERROR}", ""],
    }


def _unserved(kilted: bool) -> dict[str, list[str]]:
    """Actions that are only ever refused. Constants are no part of a hash, so one code will do."""
    ends = f"uint16 start_id; {_POSE} start; uint16 goal_id; {_POSE} goal; bool use_start; bool use_poses"
    routes = {
        "msg/RouteNode": ["uint16 nodeid; geometry_msgs/Point position"],
        "msg/RouteEdge": ["uint16 edgeid; geometry_msgs/Point start; geometry_msgs/Point end"],
        "msg/Route": [f"{_HEADER}; float32 route_cost; RouteNode[] nodes; RouteEdge[] edges"],
        "action/ComputeRoute": [
            ends,
            f"{_codes(400, 'UNKNOWN')} {_DURATION} planning_time; {_PATH} path; Route route; {_ERROR}",
            "",
        ],
        "action/ComputeAndTrackRoute": [
            ends,
            f"{_codes(400, 'UNKNOWN')} {_DURATION} execution_duration; {_ERROR}",
            "uint16 last_node_id; uint16 next_node_id; uint16 current_edge_id; Route route;"
            f"{_PATH} path; string[] operations_triggered; bool rerouted",
        ],
    }
    missed = "WaypointStatus" if kilted else "MissedWaypoint"
    return (routes if kilted else {}) | {
        "action/FollowGPSWaypoints": [
            "uint32 number_of_loops; uint32 goal_index 0; geographic_msgs/GeoPose[] gps_poses",
            f"{_codes(600, 'UNKNOWN')} {missed}[] missed_waypoints; int16 error_code; string error_msg",
            "uint32 current_waypoint",
        ],
    }


def _slam_toolbox() -> dict[str, list[str]]:
    starts = _constants("int8", 0, "UNSET START_AT_FIRST_NODE START_AT_GIVEN_POSE LOCALIZE_AT_POSE")
    return {
        "srv/SaveMap": [
            "std_msgs/String name",
            _constants("uint8", 0, "RESULT_SUCCESS RESULT_NO_MAP_RECEIEVD")  # as slam_toolbox spells it
            + "uint8 RESULT_UNDEFINED_FAILURE=255; uint8 result",
        ],
        "srv/SerializePoseGraph": [
            "string filename",
            "uint8 RESULT_SUCCESS=0; uint8 RESULT_FAILED_TO_WRITE_FILE=255; uint8 result",
        ],
        "srv/DeserializePoseGraph": [
            f"{starts} string filename; int8 match_type; geometry_msgs/Pose2D initial_pose",
            "",
        ],
    }
