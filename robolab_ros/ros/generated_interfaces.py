"""tf2_msgs, which no wheel has. Where it is missing, ROS's own generator builds it once, into the cache."""

import ctypes
import fcntl
import hashlib
import importlib
import importlib.metadata
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError

_SOURCES = {
    "msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms\n",
    "package.xml": """<package format="3">
  <name>tf2_msgs</name> <version>0.0.0</version> <license>Apache-2.0</license>
  <description>The message on /tf</description> <maintainer email="none@example.invalid">none</maintainer>
  <depend>geometry_msgs</depend> <member_of_group>rosidl_interface_packages</member_of_group>
</package>
""",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.22)
project(tf2_msgs C CXX)
find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
# The wheels name Python's and NumPy's headers where they lay on the machine that built the wheels.
get_directory_property(imported IMPORTED_TARGETS)
list(FILTER imported INCLUDE REGEX "__rosidl_generator_py$")
set_target_properties(${imported} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${PYTHON_HEADERS}")
rosidl_generate_interfaces(tf2_msgs msg/TFMessage.msg DEPENDENCIES geometry_msgs)
ament_package()
""",
}


def cache_folder() -> Path:
    """One folder for each pair of Python and ROS."""
    ros = importlib.metadata.version("geometry_msgs")
    key = f"{sysconfig.get_config_var('SOABI')} {ros} {np.__version__.split('.')[0]} {_SOURCES}"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "robolab_ros" / f"tf2_msgs-{hashlib.sha256(key.encode()).hexdigest()[:12]}"


def load_tf_message() -> Any:
    """The class tf2_msgs.msg.TFMessage."""
    if importlib.util.find_spec("tf2_msgs") is None:
        folder = cache_folder()
        if not folder.is_dir():
            _build_once(folder)
        # ROS opens these by their bare names, which works once they are loaded.
        for library in sorted(folder.glob("lib/libtf2_msgs__*.so")):
            ctypes.CDLL(str(library))
        sys.path.append(str(folder / "python"))
    return importlib.import_module("tf2_msgs.msg").TFMessage


def _build_once(folder: Path) -> None:
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # several nodes may start at once
            if not folder.is_dir():
                print("robolab: building tf2_msgs; this happens once", file=sys.stderr)
                with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                    _build(Path(scratch), folder.with_suffix(".log")).rename(folder)
    except OSError as error:
        raise InputError(f"cannot build tf2_msgs in {folder.parent}: {error}; set XDG_CACHE_HOME") from None


def _build(scratch: Path, log: Path) -> Path:
    for name, text in _SOURCES.items():
        (scratch / name).parent.mkdir(exist_ok=True)
        (scratch / name).write_text(text)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    for tool in ("cmake", "make", os.environ.get("CXX", "c++").split()[0]):
        if not shutil.which(tool, path=path):
            raise InputError(f"building tf2_msgs needs {tool}; `robolab doctor` says how to get it")
    settings = {
        "CMAKE_PREFIX_PATH": sys.prefix,
        "CMAKE_INSTALL_PREFIX": scratch / "install",
        "CMAKE_INSTALL_RPATH": "$ORIGIN;$ORIGIN/../../lib",
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
        "PYTHON_HEADERS": f"{sysconfig.get_path('include')};{np.get_include()}",
        "BUILD_TESTING": "OFF",
    }
    configure = ["cmake", "-S", ".", "-B", "build", *(f"-D{key}={value}" for key, value in settings.items())]
    environment = {**os.environ, "PATH": path, "AMENT_PREFIX_PATH": sys.prefix, "MAKEFLAGS": ""}
    with log.open("w") as output:
        for command in (configure, ["cmake", "--build", "build", "--parallel", "4", "--target", "install"]):
            if subprocess.call(command, cwd=scratch, env=environment, stdout=output, stderr=output):
                raise InputError(f"building tf2_msgs failed; see {log}, and `robolab doctor`")
    return scratch / "install"
