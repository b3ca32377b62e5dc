"""Finds Gazebo's Python bindings, which may belong to another interpreter than ours."""

import functools
import os
import subprocess
import sys
import uuid
from dataclasses import dataclass
from pathlib import Path

from robolab_ros.core.errors import InputError

HOW_TO_INSTALL = "run `make gazebo` in the checkout, or set ROBOLAB_GAZEBO to a conda environment that has it"
_SERVER = Path(__file__).with_name("_server.py")


@dataclass(frozen=True)
class Installation:
    python: Path
    version: str

    def server_command(self, *arguments: str) -> list[str]:
        """Isolated, so that our own libraries on PYTHONPATH do not shadow Gazebo's."""
        isolation = [] if self.python == Path(sys.executable) else ["-I"]
        return [str(self.python), *isolation, str(_SERVER), *arguments]

    def environment(self) -> dict[str, str]:
        """Gazebo's traffic stays on loopback, in a partition that no other run has."""
        variables = {name: value for name, value in os.environ.items() if name not in ("GZ_RELAY", "DISPLAY")}
        variables["GZ_IP"], variables["GZ_PARTITION"] = "127.0.0.1", f"robolab-{uuid.uuid4().hex}"
        variables["GZ_TRANSPORT_IMPLEMENTATION"] = "zeromq"  # the one that GZ_IP binds
        variables.setdefault("LP_NUM_THREADS", "0")  # a lidar's few pixels are not worth Mesa's threads
        prefix = self.python.parent.parent
        if (prefix / "conda-meta").is_dir():  # what activating it would set
            variables["OGRE2_RESOURCE_PATH"] = str(prefix / "lib" / "OGRE-Next")
            variables.pop("LD_LIBRARY_PATH", None)  # a sourced ROS has another Gazebo there
        return variables


def default_prefix() -> Path:
    """Where `make gazebo` puts it."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "robolab_ros" / "gazebo"


def find_gazebo() -> Installation:
    """The one in ROBOLAB_GAZEBO; else that of `make gazebo`, of our own interpreter, or of the system."""
    if chosen := os.environ.get("ROBOLAB_GAZEBO"):
        candidates = [Path(chosen).expanduser() / "bin" / "python3"]
    else:
        candidates = [default_prefix() / "bin" / "python3", Path(sys.executable), Path("/usr/bin/python3")]
    for python in candidates:
        if python.is_file() and (version := _version(python)):
            return Installation(python, version)
    where = f" in ROBOLAB_GAZEBO ({chosen})" if chosen else ""
    raise InputError(f"there is no Gazebo with Python bindings{where}: {HOW_TO_INSTALL}")


@functools.cache
def _version(python: Path) -> str:
    """Empty if the bindings do not load."""
    trial = Installation(python, "")
    answer = subprocess.run(
        trial.server_command("--version"), env=trial.environment(), capture_output=True, text=True
    )
    return "" if answer.returncode else answer.stdout.strip()
