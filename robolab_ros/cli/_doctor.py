"""`robolab doctor`."""

import importlib.metadata
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from robolab_ros.core.errors import InputError
from robolab_ros.gazebo.installation import HOW_TO_INSTALL, find_gazebo

_LIBRARIES = {  # the oldest that we run on
    "numpy": "1.21",
    "scipy": "1.8",
    "numba": "0.57",
    "shapely": "2.0",
    "pillow": "9.0",
    "pyyaml": "5.4",
    "rosbags": "0.10.4",
    "matplotlib": "3.5",
    "rich": "11.2",
}
_MESSAGES = ("diagnostic_msgs", "geometry_msgs", "nav_msgs", "sensor_msgs", "std_srvs", "visualization_msgs")
_GET_ROS = "source a ROS 2 installation, or in the checkout: pip install '.[standalone]'"


class _Finding(NamedTuple):
    name: str
    found: str  # empty if it is missing
    remedy: str
    only_for: str = ""  # empty if it is always needed


def command(
    bag: Annotated[
        Path | None,
        typer.Argument(metavar="[BAG]", help="With --robot-check: read this, not the live robot."),
    ] = None,
    robot_check: Annotated[
        bool,
        typer.Option("--robot-check", help="Check a robot's topics, timing and frames. It is not moved."),
    ] = False,
    seconds: Annotated[float, typer.Option(min=1, max=600, help="How long to listen to the robot.")] = 5.0,
    out: Annotated[Path | None, typer.Option(help="Write the draft robot file here.")] = None,
) -> None:
    """Say what is installed, what is missing and how to get it. Exit 1: something needed is missing."""
    if robot_check:
        from robolab_ros.cli._robot_check import check_robot

        raise typer.Exit(0 if check_robot(bag, seconds, out) else 1)
    if bag or out:
        raise InputError("a bag and --out go with --robot-check")
    findings = [*_libraries(), *_ros(), *_extras()]
    for name, found, remedy, only_for in findings:
        mark = "ok" if found else "optional" if only_for else "MISSING"
        print(f"{mark:9}{name:19}{found or (f'for {only_for}: ' if only_for else '') + remedy}")
    missing = [finding.name for finding in findings if not finding.found and not finding.only_for]
    print(f"\nMissing: {', '.join(missing)}." if missing else "\nReady. Try: robolab run gauntlet")
    raise typer.Exit(1 if missing else 0)


def _libraries() -> Iterator[_Finding]:
    yield _Finding("python", f"{sys.version.split()[0]} ({sys.executable})", "")
    for name, oldest in _LIBRARIES.items():
        version = _version(name)
        recent = _numbers(version) >= _numbers(oldest)
        too_old = f"{version} is too old; " if version else ""
        yield _Finding(name, version if recent else "", f"{too_old}pip install '{name}>={oldest}'")


def _ros() -> Iterator[_Finding]:
    distribution = os.environ.get("ROS_DISTRO")
    # In a process of its own: a broken native library must not take this one down.
    trial = subprocess.run([sys.executable, "-c", "import rclpy.node"], capture_output=True, text=True)
    broken = f"it does not load ({trial.stderr.strip().splitlines()[-1:]}); " if _has("rclpy") else ""
    origin = f"{_version('rclpy')} ({distribution or 'from wheels'})"
    yield _Finding("rclpy", "" if trial.returncode else origin, broken + _GET_ROS)
    absent = [name for name in _MESSAGES if not _has(name)]
    yield _Finding("ROS messages", "" if absent else "all", f"no {', '.join(absent)}; {_GET_ROS}")
    if _has("tf2_msgs"):
        yield _Finding("tf2_msgs", "installed", "")
    elif not absent:
        yield from _tf2_msgs()
    yield _Finding("TF buffer", "tf2_ros" if _has("tf2_ros") else "our own, as there is no tf2_ros", "")


def _tf2_msgs() -> Iterator[_Finding]:
    from robolab_ros.ros.messages.generated_interfaces import cache_folder

    if cache_folder().is_dir():
        yield _Finding("tf2_msgs", f"built in {cache_folder()}", "")
        return
    yield _Finding("tf2_msgs", "will be built on the first run, with the four below", "")
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    for tool, remedy in (
        ("c++", "apt install g++"),
        ("make", "apt install make"),
        ("cmake", "pip install cmake"),
    ):
        yield _Finding(tool, shutil.which(tool, path=path) or "", remedy)
    header = Path(sysconfig.get_path("include")) / "Python.h"
    yield _Finding("Python.h", str(header) if header.is_file() else "", "apt install python3-dev")


def _extras() -> Iterator[_Finding]:
    apt = f"apt install ros-{os.environ.get('ROS_DISTRO', 'jazzy')}-"
    yield _Finding("aiohttp", _version("aiohttp"), "pip install aiohttp", "the live view")
    yield _Finding("launch_ros", "installed" * _has("launch_ros"), f"{apt}launch-ros", "ros2 launch")
    yield _Finding("rviz2", shutil.which("rviz2") or "", f"{apt}rviz2", "rviz:=true")
    yield _Finding("Gazebo", _gazebo(), HOW_TO_INSTALL, "--sim gazebo")
    driver = "installed" * _has("webots_ros2_driver")
    yield _Finding("webots_ros2_driver", driver, f"{apt}webots-ros2-driver, and Webots R2025a", "sim:=webots")


def _gazebo() -> str:
    try:
        gazebo = find_gazebo()
    except InputError:
        return ""
    return f"{gazebo.version} ({gazebo.python})"


def _has(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return ""


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]
