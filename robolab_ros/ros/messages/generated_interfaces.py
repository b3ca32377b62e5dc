"""The interface packages that no wheel has. ROS's own generator builds each once, into the cache."""

import ctypes
import fcntl
import hashlib
import importlib
import importlib.metadata
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.ros.messages._interface_sources import interface_files

NAV2_PACKAGES = ("geographic_msgs", "nav2_msgs", "bond", "slam_toolbox")
_BUILT_ON = {"nav2_msgs": ("geographic_msgs",)}  # of those that are generated too
_KILTED_RCLPY = 9  # major version
_PACKAGE_XML = """<package format="3">
  <name>{package}</name> <version>0.0.0</version> <license>Apache-2.0</license>
  <description>Interfaces</description> <maintainer email="none@example.invalid">none</maintainer>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
_CMAKE = """cmake_minimum_required(VERSION 3.22)
project({package} C CXX)
foreach(needed ament_cmake {dependencies} rosidl_default_generators)
  find_package(${{needed}} REQUIRED)
endforeach()
# Python needs none of the C++ bindings, which are most of the work.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
rosidl_generate_interfaces({package} {files} DEPENDENCIES {dependencies})
# The wheels name Python's and NumPy's headers where they lay on the machine that built the wheels.
get_directory_property(imported IMPORTED_TARGETS)
list(FILTER imported INCLUDE REGEX "__rosidl_generator_py$")
set_target_properties(${{imported}} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${{PYTHON_HEADERS}}")
# One translation unit for each library: the headers cost more to compile than the code.
foreach(library generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
  set_target_properties({package}__rosidl_${{library}} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()
ament_package()
"""


def cache_folder(package: str = "tf2_msgs") -> Path:
    """One folder for each pair of Python and ROS."""
    ros = importlib.metadata.version("geometry_msgs")
    key = f"{sysconfig.get_config_var('SOABI')} {ros} {np.__version__.split('.')[0]} {_sources(package)}"
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return folder / "robolab_ros" / f"{package}-{hashlib.sha256(key.encode()).hexdigest()[:12]}"


def load_tf_message() -> Any:
    """The class tf2_msgs.msg.TFMessage."""
    _make_importable("tf2_msgs", build=True)
    return importlib.import_module("tf2_msgs.msg").TFMessage


def find_interface(name: str) -> Any:
    """A class such as "nav2_msgs/action/Spin", or None if its package is neither installed nor built."""
    package, kind, title = name.split("/")
    if not _make_importable(package, build=False):
        return None
    return getattr(importlib.import_module(f"{package}.{kind}"), title, None)


def build_nav2_interfaces() -> None:
    """On ROS from wheels, build what is missing. An installed ROS has these as packages of its own."""
    if _is_from_wheels():
        for package in NAV2_PACKAGES:
            _make_importable(package, build=True)


def how_to_get(package: str) -> str:
    if _is_from_wheels():
        return "`robolab navigate --prepare` builds it"
    return f"install ros-{os.environ.get('ROS_DISTRO', 'DISTRO')}-{package.replace('_', '-')}"


@cache
def _is_from_wheels() -> bool:
    return importlib.util.find_spec("ros_wheels_bootstrapper") is not None


def _make_importable(package: str, build: bool) -> bool:
    if (spec := importlib.util.find_spec(package)) and spec.origin:  # a mere folder of that name has none
        if (built := Path(spec.origin).parents[2]).name.startswith(f"{package}-"):
            _load_libraries(package, built)  # a spawned process inherits the search path alone
        return True
    if not (build or _is_from_wheels()):
        return False
    if not all(_make_importable(needed, build) for needed in _BUILT_ON.get(package, ())):
        return False
    folder = cache_folder(package)
    if not folder.is_dir():
        if not build:
            return False
        _build_once(package, folder)
    _load_libraries(package, folder)
    sys.path.append(str(folder / "python"))
    return True


@cache
def _load_libraries(package: str, folder: Path) -> None:
    """ROS opens these by their bare names, which works once they are loaded."""
    for library in sorted(folder.glob(f"lib/lib{package}__*.so")):
        ctypes.CDLL(str(library))


@cache
def _sources(package: str) -> dict[str, str]:
    kilted = int(importlib.metadata.version("rclpy").split(".")[0]) >= _KILTED_RCLPY
    files = interface_files(package, kilted)
    dependencies = " ".join(sorted(set(re.findall(r"(\w+)/", "".join(files.values())))))
    return files | {
        "package.xml": _PACKAGE_XML.format(package=package),
        "CMakeLists.txt": _CMAKE.format(package=package, files=" ".join(files), dependencies=dependencies),
    }


def _build_once(package: str, folder: Path) -> None:
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # several nodes may start at once
            if not folder.is_dir():
                print(f"robolab: building {package}; this happens once", file=sys.stderr)
                with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                    _build(package, Path(scratch), folder.with_suffix(".log")).rename(folder)
    except OSError as error:
        raise InputError(f"cannot build {package} in {folder.parent}: {error}; set XDG_CACHE_HOME") from None


def _build(package: str, scratch: Path, log: Path) -> Path:
    for name, text in _sources(package).items():
        (scratch / name).parent.mkdir(exist_ok=True)
        (scratch / name).write_text(text)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    for tool in ("cmake", "make", os.environ.get("CXX", "c++").split()[0]):
        if not shutil.which(tool, path=path):
            raise InputError(f"building {package} needs {tool}; `robolab doctor` says how to get it")
    prefixes = [sys.prefix, *(str(cache_folder(needed)) for needed in _BUILT_ON.get(package, ()))]
    settings = {
        "CMAKE_PREFIX_PATH": ";".join(prefixes),
        "CMAKE_INSTALL_PREFIX": scratch / "install",
        "CMAKE_INSTALL_RPATH": "$ORIGIN;$ORIGIN/../../lib",
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
        "PYTHON_HEADERS": f"{sysconfig.get_path('include')};{np.get_include()}",
        "BUILD_TESTING": "OFF",
    }
    configure = ["cmake", "-S", ".", "-B", "build", *(f"-D{key}={value}" for key, value in settings.items())]
    environment = {
        **os.environ,
        "PATH": path,
        "AMENT_PREFIX_PATH": os.pathsep.join(prefixes),
        "MAKEFLAGS": "",
    }
    with log.open("w") as output:
        for command in (configure, ["cmake", "--build", "build", "--parallel", "4", "--target", "install"]):
            if subprocess.call(command, cwd=scratch, env=environment, stdout=output, stderr=output):
                raise InputError(f"building {package} failed; see {log}, and `robolab doctor`")
    return scratch / "install"
