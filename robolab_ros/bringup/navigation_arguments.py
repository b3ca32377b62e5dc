"""The arguments of navigation.launch.py, those of Nav2's bringup_launch.py, as command-line options."""

from collections.abc import Mapping

_SWITCH = ("true", "false", "True", "False")
ARGUMENTS: dict[str, tuple[str, ...]] = {  # name: (default, description, *choices)
    "map": ("", "Map, by name or file"),
    "site": ("", "A site's folder, to open or to begin"),
    "params_file": ("", "A Nav2 parameter file"),
    "slam_params_file": ("", "slam_toolbox's parameter file"),
    "slam": ("false", "Make the map while driving", *_SWITCH),
    "use_localization": ("true", "If false, other nodes give the map and map -> odom", *_SWITCH),
    "namespace": ("", "Namespace of all nodes and topics, TF included"),
    "use_namespace": ("true", "Apply the namespace", *_SWITCH),
    "use_sim_time": ("false", "Follow /clock; always so with one of our simulators", *_SWITCH),
    "autostart": ("true", "If false, the nodes wait for manage_nodes", *_SWITCH),
    "use_composition": ("false", "Run all nodes in one process", *_SWITCH),
    "use_respawn": ("false", "Start a node again if it dies", *_SWITCH),
    "log_level": ("info", "Of the nodes' log"),
    "sim": ("builtin", "What moves the robot; none is a real one", "builtin", "gazebo", "none"),
    "world": ("", "World to simulate; the map itself if empty"),
    "robot": ("", "Robot, by name or file"),
    "conditions": ("ideal", "Of the simulated robot", "ideal", "field"),
    "fences": ("", "Fence file to keep to"),
    "keepout_mask": ("", "A map whose black cells are kept out of"),
    "speed_mask": ("", "A map of speed limits"),
    "use_keepout_zones": ("true", "KEEPOUT_ZONE_ENABLED in the parameter file", *_SWITCH),
    "use_speed_zones": ("true", "SPEED_ZONE_ENABLED in the parameter file", *_SWITCH),
}
_VALUES = [
    name for name, (_, _, *choices) in ARGUMENTS.items() if "true" not in choices and name != "namespace"
]
_FLAGS = {  # argument: the value that needs an option, and that option
    "slam": ("true", "--slam"),
    "use_localization": ("false", "--no-localization"),
    "use_sim_time": ("true", "--use-sim-time"),
    "autostart": ("false", "--no-autostart"),
    "use_composition": ("true", "--one-process"),
    "use_respawn": ("true", "--respawn"),
    "use_keepout_zones": ("false", "--no-keepout-zones"),
    "use_speed_zones": ("false", "--no-speed-zones"),
}


def navigate_options(given: Mapping[str, str]) -> list[str]:
    """From a launch's configurations. An argument NODE.PARAMETER sets that parameter."""
    namespace = given["namespace"] if given["use_namespace"].lower() == "true" else ""
    if not namespace.startswith("/"):
        namespace = f"{given.get('ros_namespace', '').rstrip('/')}/{namespace}"
    return [
        "--join-domain",
        f"--namespace={namespace.strip('/')}",
        *(f"--{name.replace('_', '-')}={given[name]}" for name in _VALUES if given[name]),
        *(flag for name, (value, flag) in _FLAGS.items() if given[name].lower() == value),
        *(f"--set={name}={value}" for name, value in given.items() if "." in name),
    ]
