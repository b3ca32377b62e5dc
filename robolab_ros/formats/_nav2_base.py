"""The body, margins, limits and kinematics that a Nav2 parameter file states."""

import math
import re

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.formats import _yaml
from robolab_ros.formats._nav2_reader import CONTROLLER, PLANNER, Reader
from robolab_ros.formats.ros_parameters import COSTMAPS, ParameterFile
from robolab_ros.formats.text import blame

_SMOOTHER, _BEHAVIOURS = "velocity_smoother", ("behavior_server", "recoveries_server")
# Our limit: its keys in the controllers (MPPI, DWB, TEB, the pure pursuits, Graceful, Neobotix's), in the
# behaviour server, and in the smoother, whose lists begin with x and end with the turn.
_LIMITS: dict[str, tuple[str, str, list[tuple[str, int]]]] = {
    "max_speed": (
        "vx_max max_vel_x max_speed_xy max_trans_vel desired_linear_vel max_linear_vel v_linear_max",
        "",
        [("max_velocity", 0)],
    ),
    "max_reverse_speed": ("vx_min min_vel_x min_linear_vel max_vel_x_backwards", "", [("min_velocity", 0)]),
    "max_turn_rate": (
        "wz_max max_vel_theta max_rot_vel rotate_to_heading_angular_vel max_angular_vel min_angular_vel "
        "v_angular_max",
        "max_rotational_vel",
        [("max_velocity", -1), ("min_velocity", -1)],
    ),
    "max_acceleration": (
        "ax_max ax_min acc_lim_x decel_lim_x max_linear_accel max_linear_decel",
        "backup.acceleration_limit backup.deceleration_limit "
        "drive_on_heading.acceleration_limit drive_on_heading.deceleration_limit",
        [("max_accel", 0), ("max_decel", 0)],
    ),
    "max_turn_acceleration": (
        "az_max acc_lim_theta decel_lim_theta max_angular_accel max_angular_decel",
        "rotational_acc_lim",
        [("max_accel", -1), ("max_decel", -1)],
    ),
}
_NEGATIVE = ("vx_min", "min_vel_x", "min_linear_vel", "min_angular_vel")  # if positive, they are least speeds
_FORWARD_ONLY = ("vx_min", "min_vel_x", "min_linear_vel", "allow_reversing", "allow_backward")
_LIKE_A_LIMIT = re.compile(r"(?=.*(max|lim))(?=.*(vel|speed|acc|decel|jerk))(?!.*(_y$|_y_|lateral|critic))")
_TRACKING_ROOM = 0.03  # m between a lane along a wall and the driver's margin
_MOST_SAFETY_MARGIN = 0.05  # m from inflation; Nav2 passes a narrow door too, at a high cost


def read_body(reader: Reader) -> None:
    """The local costmap's first: it is what keeps Nav2's robot from collisions."""
    bodies = {costmap: body for costmap in COSTMAPS if (body := _body(reader.file, costmap))}
    if not bodies:
        return
    costmap, body = next(iter(bodies.items()))
    key, value = ("robot_radius", body.inscribed_radius) if body.is_disc else ("footprint", body.text)
    reader.settings.base[key] = value
    for other, its_body in bodies.items():
        if its_body == body:
            reader.file.take(other, key)
        elif its_body.inscribed_radius > body.inscribed_radius:
            reader.warn(f"the wider body of {other} is not used: paths are planned for that of {costmap}")
    _read_margins(reader, body)


def _body(file: ParameterFile, costmap: str) -> Footprint | None:
    with blame(costmap):
        polygon = Footprint.parse(str(file.get(costmap, "footprint", "[]")), 1.0)
        if not polygon.is_disc:
            return polygon
        radius = file.get(costmap, "robot_radius")
        return None if radius is None else Footprint.disc(_yaml.number(radius, "robot_radius", 0.005, 5.0))


def _read_margins(reader: Reader, body: Footprint) -> None:
    """Many files state too small a body, and count on the steep part of the inflation to make up for it."""
    file, margins = reader.file, reader.settings.margins

    def at_least(executable: str, name: str, margin: float) -> None:
        margin = round(min(margin, reader.specs[executable][name].high or margin), 3)
        margins[executable, name] = max(margins.get((executable, name), 0.0), margin)

    for costmap in COSTMAPS:
        padding = file.number(costmap, "footprint_padding")
        file.take(costmap, "footprint_padding")
        at_least("driver", "safety_margin", padding)
        for layer, kind in reader.layers(costmap).items():
            if "Inflation" not in kind or not file.keys_under(costmap, layer):
                continue
            reach = file.number(costmap, f"{layer}.inflation_radius", 0.55) - body.inscribed_radius
            halved = math.log(2) / max(file.number(costmap, f"{layer}.cost_scaling_factor", 10.0), 1e-3)
            steep = min(halved, reach - padding, _MOST_SAFETY_MARGIN)
            at_least("driver", "safety_margin", padding + steep)
            at_least("coverage_planner", "margin", padding + steep + _TRACKING_ROOM)
            planning = costmap == "global_costmap"
            at_least(*(("navigator", "safety_margin") if planning else ("driver", "comfort_margin")), reach)
            file.take(costmap, f"{layer}.inflation_radius", "margins")
            file.take(costmap, f"{layer}.cost_scaling_factor", "margins")


def read_limits(reader: Reader) -> None:
    """Where several values bound one limit, the lowest counts."""
    file = reader.file
    plugin, *others = reader.plugins(CONTROLLER, "controller_plugin", "FollowPath")
    groups = (plugin, f"{plugin}.primary_controller")
    for ours, (controller, behaviour, smoother) in _LIMITS.items():
        places = [(CONTROLLER, f"{group}.{key}") for key in controller.split() for group in groups]
        places += [(node, key) for node in _BEHAVIOURS for key in behaviour.split()]
        stated = {place: file.number(*place) for place in places if file.get(*place) is not None}
        stated = {
            (node, key): value
            for (node, key), value in stated.items()
            if value < 0 or (value and not key.endswith(_NEGATIVE))
        }
        for key, index in smoother:
            if values := _yaml.sequence(file.get(_SMOOTHER, key), f"{_SMOOTHER}.{key}"):
                value = _yaml.number(values[index], f"{_SMOOTHER}.{key}")
                if value or ours == "max_reverse_speed":
                    stated[_SMOOTHER, key] = value
        if stated:
            lowest = min(stated, key=lambda place: abs(stated[place]))
            reader.settings.base[ours] = abs(stated[lowest])
            for place in stated:
                file.take(*place, f"{ours} {abs(stated[place]):g}" if place == lowest else "")
    known = {key for controller, _, _ in _LIMITS.values() for key in controller.split()}
    for key in file.keys_under(CONTROLLER, plugin):
        name = key.rsplit(".", 1)[1]
        stated_number = type(file.sections[CONTROLLER][key]) in (int, float)
        if name not in known and stated_number and _LIKE_A_LIMIT.match(key.removeprefix(plugin).lower()):
            reader.warn(f"{CONTROLLER}.{key} looks like a limit, and is not obeyed")
    least = [file.get(CONTROLLER, f"{group}.{key}") for group in groups for key in _FORWARD_ONLY]
    if 0 in least and reader.settings.base.get("max_reverse_speed") != 0:  # false is 0, too
        reader.warn(
            f"{plugin} drives forward only, but the driver backs out of tight places as recoveries do. "
            "To forbid all reversing: --set driver.max_reverse_speed=0"
        )
    if others:
        reader.warn(f"every goal is driven by the limits of {plugin}, never by those of {', '.join(others)}")


def check_kinematics(reader: Reader) -> None:
    """The driver turns on the spot, and never moves sideways."""
    file = reader.file
    controller = reader.plugins(CONTROLLER, "controller_plugin", "FollowPath")[0]
    planner = reader.plugins(PLANNER, "planner_plugin", "GridBased")[0]
    groups = (controller, f"{controller}.primary_controller")

    def refuse(place: str) -> None:
        raise InputError(
            f"{place} is for a base that cannot turn on the spot, which the driver would ask of it. "
            "If this base can, take that out of a copy of the file"
        )

    sideways = "omni" in str(file.get("amcl", "robot_model_type")).lower()
    for group in groups:
        model = str(file.get(CONTROLLER, f"{group}.motion_model", ""))
        kind = f"{model} {file.get(CONTROLLER, f'{group}.{model}.plugin', '')}".lower()  # a plugin in Lyrical
        if "ackermann" in kind:
            refuse(f"{CONTROLLER}.{group}.motion_model {model}")
        spins = file.get(CONTROLLER, f"{group}.use_rotate_to_heading")
        if not spins and (radius := file.number(CONTROLLER, f"{group}.min_turning_radius")) > 0:
            refuse(f"a least turning radius of {radius:g} m ({CONTROLLER}.{group}.min_turning_radius)")
        if spins is False:
            reader.warn(f"{CONTROLLER}.{group}.use_rotate_to_heading is false, but it will turn on the spot")
        sideways |= "omni" in kind or file.get(CONTROLLER, f"{group}.differential_drive") is False
        sideways |= file.number(CONTROLLER, f"{group}.max_vel_y") > 0
    hybrid = "Hybrid" in str(file.get(PLANNER, f"{planner}.plugin"))
    if hybrid and (radius := file.number(PLANNER, f"{planner}.minimum_turning_radius", 0.4)) > 0:
        refuse(f"a least turning radius of {radius:g} m ({PLANNER}.{planner}.minimum_turning_radius)")
    if "ackermann" in str(file.sections.get(PLANNER, {}).get(f"{planner}.lattice_filepath")).lower():
        refuse(f"the Ackermann lattice of {PLANNER}.{planner}")
    if sideways:
        reader.warn("this base is omnidirectional; it is driven as a differential one, never sideways")
