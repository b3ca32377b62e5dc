"""A calibration as a table for people, and as a robot file."""

import math
from pathlib import Path
from typing import Any

from robolab_ros.core.calibration.calibration import Calibration, Estimate
from robolab_ros.core.errors import InputError
from robolab_ros.core.scan import Scan
from robolab_ros.formats import _yaml
from robolab_ros.formats.output import write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import find_file

_SCAN_READERS = "localizer", "mapper", "driver", "virtual_walls", "line_extractor", "obstacle_tracker"
_STRAIGHT, _TURNS = "drive straight towards walls", "turn on the spot, both ways"
_CHANGES = "start, stop and reverse turns often"
# For each quantity: its factor and unit in the table, its decimals there, and the driving that reveals it.
_ROWS = {
    "distance_scale": (1.0, "", 4, _STRAIGHT),
    "turn_scale": (1.0, "", 4, _TURNS),
    "turn_per_metre": (1.0, "rad/m", 4, _STRAIGHT),
    "mount_x": (1000.0, "mm", 1, _TURNS),
    "mount_y": (1000.0, "mm", 1, _TURNS),
    "mount_yaw": (180 / math.pi, "deg", 2, _STRAIGHT),
    "clock_offset": (1000.0, "ms", 1, _CHANGES),
    "sweep_time": (1000.0, "ms", 1, _CHANGES),
}


def describe(calibration: Calibration) -> str:
    lines = [f"{'':15}{'recorded':>9}{'estimate':>10}{'+-':>8}  (one standard deviation)"]
    for name, (factor, unit, decimals, advice) in _ROWS.items():
        estimate: Estimate = getattr(calibration, name)
        value, deviation, recorded = (f"{factor * number:.{decimals}f}" for number in estimate[:3])
        found = (
            f"{value:>10}{deviation:>8}  {unit}" if estimate.revealed else f" {unit:5} not revealed: {advice}"
        )
        lines.append(f"{name:15}{recorded:>9}{found}".rstrip())
    before, after = (
        f"{1000 * error.position:.1f} mm and {math.degrees(error.heading):.2f} deg"
        for error in (calibration.before, calibration.after)
    )
    lines.append(
        f"Odometry's mean error over {calibration.pairs} pairs of scans: {before}; calibrated, {after}."
    )
    return "\n".join(lines)


def robot_document(robot: str | None) -> dict[str, Any]:
    """The content of a robot file that a calibration can be added to."""
    if not robot:
        return {"version": 1, "base": {}}
    lidars = load_robot(robot).sensors_of("lidar")
    if len(lidars) > 1:
        raise InputError(
            f"{robot} has {len(lidars)} lidars: calibrate each without --robot, and copy its pose"
        )
    return _yaml.read_yaml(find_file(robot, "config/robots", "robot"))


def save_calibration(calibration: Calibration, scan: Scan, document: dict[str, Any], path: Path) -> None:
    """Write that robot file with the calibration. The scan describes the lidar, if the file has none."""
    c, sensors, parameters = (
        calibration,
        dict(document.get("sensors") or {}),
        dict(document.get("parameters") or {}),
    )
    name = next((name for name, sensor in sensors.items() if sensor["type"] == "lidar"), "lidar")
    pose = [round(each.value, 5) for each in (c.mount_x, c.mount_y, c.mount_yaw)]
    sensors[name] = {**sensors.get(name, _lidar(scan)), "pose": pose}

    # The recorded odometry had the file's calibration in it already.
    old = {
        "distance_scale": 1.0,
        "turn_scale": 1.0,
        "turn_per_metre": 0.0,
        **(parameters.get("odometry") or {}),
    }
    distance, turn, bend = (_yaml.number(old[key], f"parameters.odometry.{key}") for key in list(_ROWS)[:3])
    parameters["odometry"] = old | {
        "distance_scale": round(c.distance_scale.value * distance, 5),
        "turn_scale": round(c.turn_scale.value * turn, 5),
        "turn_per_metre": round(c.turn_scale.value * bend + c.turn_per_metre.value * distance, 5),
    }
    if c.clock_offset.revealed and c.sweep_time.revealed:
        timing = {"clock_offset": round(c.clock_offset.value, 4), "sweep_time": round(c.sweep_time.value, 4)}
        for node in _SCAN_READERS:
            parameters[node] = {**(parameters.get(node) or {}), "deskew": "given", **timing}
    comment = "".join(f"# {line}\n" for line in ["Written by robolab calibrate.", *describe(c).splitlines()])
    write_text(path, comment + _yaml.dump_yaml(document | {"sensors": sensors, "parameters": parameters}))


def _lidar(scan: Scan) -> dict[str, Any]:
    return {
        "type": "lidar",
        "topic": "scan",
        "height": round(max(float(scan.mount.translation[2]), 0.0), 4),
        "beams": len(scan.ranges),
        "field_of_view": round(min(abs(scan.angle_increment) * len(scan.ranges), math.tau), 4),
        "range_min": round(float(scan.range_min), 4),
        "range_max": round(min(float(scan.range_max), 1000.0), 4),
    }
