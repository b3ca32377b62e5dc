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

from robolab_ros.cli._middleware import describe_middleware
from robolab_ros.cli._parameter_check import check_parameters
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
    "filelock": "3.6",
    "psutil": "5.8",
}
_MODULES = {  # what to import, where that is not the library's name or its top level loads too little
    "scipy": "scipy.spatial",
    "pillow": "PIL.Image",
    "pyyaml": "yaml",
    "rosbags": "rosbags.highlevel",
    "matplotlib": "matplotlib.figure",
}
_REPAIR = "in the checkout: pip install -r requirements.txt"
_MESSAGES = (
    "diagnostic_msgs.msg",
    "geometry_msgs.msg",
    "nav_msgs.msg",
    "sensor_msgs.msg",
    "std_srvs.srv",
    "visualization_msgs.msg",
)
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
    params_file: Annotated[
        str | None, typer.Option(metavar="FILE", help="Say what `navigate` would take from a Nav2 file.")
    ] = None,
    robot: Annotated[str | None, typer.Option(metavar="NAME", help="With --params-file: the robot.")] = None,
    namespace: Annotated[str, typer.Option(help="With --params-file: the robot's namespace.")] = "",
) -> None:
    """Say what is installed, what is missing and how to get it. Exit 1: something needed is missing."""
    if (robot_check and params_file) or ((robot or namespace) and not params_file):
        raise InputError("--robot and --namespace go with --params-file, and --robot-check does not")
    if robot_check:
        from robolab_ros.cli._robot_check import check_robot

        raise typer.Exit(0 if check_robot(bag, seconds, out) else 1)
    if bag or out:
        raise InputError("a bag and --out go with --robot-check")
    if params_file:
        return check_parameters(params_file, namespace, robot)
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
        if _numbers(version) < _numbers(oldest):
            too_old = f"{version} is too old; " if version else ""
            yield _Finding(name, "", f"{too_old}pip install '{name}>={oldest}'")
        else:
            yield _imported(_Finding(name, version, _REPAIR), _MODULES.get(name, name))


def _ros() -> Iterator[_Finding]:
    origin = f"{_version('rclpy')} ({os.environ.get('ROS_DISTRO') or 'from wheels'})"
    rclpy = _imported(_Finding("rclpy", origin, _GET_ROS), "rclpy.node")
    messages = _imported(_Finding("ROS messages", "all", _GET_ROS), *_MESSAGES)
    yield from (rclpy, messages)
    if _has("tf2_msgs"):
        yield _imported(_Finding("tf2_msgs", "installed", _GET_ROS), "tf2_msgs.msg")
    elif messages.found:
        yield from _tf2_msgs()
    if rclpy.found:
        yield _Finding("middleware", describe_middleware(), "")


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
    yield _imported(
        _Finding("aiohttp", _version("aiohttp"), "pip install aiohttp", "the live view"), "aiohttp.web"
    )
    yield _imported(_Finding("launch_ros", "installed", f"{apt}launch-ros", "ros2 launch"), "launch_ros")
    yield _Finding("rviz2", shutil.which("rviz2") or "", f"{apt}rviz2", "rviz:=true")
    yield _Finding("Gazebo", _gazebo(), HOW_TO_INSTALL, "--sim gazebo")
    driver = _Finding(
        "webots_ros2_driver", "installed", f"{apt}webots-ros2-driver, and Webots R2025a", "sim:=webots"
    )
    yield _imported(driver, "webots_ros2_driver.webots_launcher")


def _gazebo() -> str:
    try:
        gazebo = find_gazebo()
    except InputError:
        return ""
    return f"{gazebo.version} ({gazebo.python})"


def _imported(finding: _Finding, *modules: str) -> _Finding:
    """The finding, if the modules import. They try in a process of their own, which a broken one may end."""
    if not all(_has(module.partition(".")[0]) for module in modules):
        return finding._replace(found="")
    command = [sys.executable, "-c", f"import {', '.join(modules)}"]
    trial = subprocess.run(command, capture_output=True, text=True)
    if trial.returncode == 0:
        return finding
    cause = trial.stderr.strip().rpartition("\n")[2] or f"status {trial.returncode}"
    return finding._replace(found="", remedy=f"it does not import ({cause}); {finding.remedy}")


def _has(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def _version(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return ""


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)[:3]]
