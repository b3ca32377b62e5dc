"""The robot that `robolab navigate` drives: a robot file, a Nav2 parameter file, or both."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.robot import Base
from robolab_ros.formats.nav2_parameters import Nav2Settings, robot_file_with
from robolab_ros.formats.output import write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import find_file

_NEEDED = {
    ("robot_radius", "footprint"): "its body (a costmap's robot_radius or footprint)",
    ("max_speed",): "its top speed (velocity_smoother's max_velocity)",
    ("max_turn_rate",): "its top turn rate (velocity_smoother's max_velocity)",
}
_CAUTIOUS_ACCELERATION = 0.25  # m/s^2
_CAUTIOUS_TIMEOUT = 0.5  # s, which is also the default of ros2_control's diff_drive_controller
_TRACK_SHARE = 0.8  # of the body's width lies between the wheels


def named_robot(name: str, nav2: Nav2Settings, folder: Path, *, chosen: bool) -> str:
    """With the file's body and limits. One that the user has `chosen` is not made faster or smaller."""
    if not nav2.base:
        return name
    base, own = dict(nav2.base), load_robot(name).base
    if chosen:
        base |= {key: min(value, getattr(own, key)) for key, value in base.items() if key.startswith("max_")}
        if base.keys() & {"robot_radius", "footprint"}:
            body = Base(**base).body.joined(own.body)
            base = {key: value for key, value in base.items() if key.startswith("max_")} | _body_keys(body)
    return _written(find_file(name, "config/robots", "robot"), base, folder)


def stated_robot(nav2: Nav2Settings, params_file: str | None, folder: Path) -> str:
    """A real robot, from the parameter file alone. It never drives on another robot's values."""
    if not params_file:
        raise InputError("a real robot's size and limits must be stated: give --robot or --params-file")
    if missing := [words for keys, words in _NEEDED.items() if not nav2.base.keys() & keys]:
        unread = "".join(f"; {warning}" for warning in nav2.warnings if "ros__parameters" in warning)
        raise InputError(
            f"{params_file} does not state {' or '.join(missing)}: add that, or give --robot too{unread}"
        )
    _, right, _, left = Base(**nav2.base).body.bounds
    assumed = {
        "wheel_separation": round(_TRACK_SHARE * (left - right), 3),
        "command_timeout": _CAUTIOUS_TIMEOUT,
        "max_acceleration": _CAUTIOUS_ACCELERATION,
    }
    if "max_acceleration" not in nav2.base:
        nav2.warnings.append(
            f"no acceleration is stated, so it drives with a cautious {_CAUTIOUS_ACCELERATION} m/s^2: "
            "add velocity_smoother's max_accel and max_decel, or give --robot"
        )
    return _written(None, assumed | nav2.base, folder)


def _body_keys(body: Footprint) -> dict[str, Any]:
    return {"robot_radius": body.inscribed_radius} if body.is_disc else {"footprint": body.text}


def _written(source: Path | None, base: Mapping[str, Any], folder: Path) -> str:
    write_text(folder / "robot.yaml", robot_file_with(source, base))
    return str(folder / "robot.yaml")
