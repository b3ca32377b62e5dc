"""The robot's last pose on a map, kept from one start to the next."""

import hashlib
import os
from pathlib import Path

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats import _yaml
from robolab_ros.formats.output import write_json
from robolab_ros.formats.text import blame


def save_pose(path: str | Path, pose: Pose) -> None:
    """As JSON, whole or not at all."""
    write_json(Path(path), {"version": 1, "pose": [round(float(value), 4) for value in pose]})


def load_pose(path: str | Path) -> Pose:
    with blame(path):
        document = _yaml.read_yaml(Path(path))
        _yaml.check_version(document)
        _yaml.mapping(document, "the file", ("version", "pose"), ("pose",))
        return Pose(*_yaml.numbers(document["pose"], "pose", "x", "y", "yaw"))


def default_pose_file(grid: Grid, owner: str) -> Path:
    """One for each map and owner, in the user's folder for state."""
    digest = hashlib.sha256(repr((owner, grid.cells.shape, round(grid.resolution, 6))).encode())
    digest.update(grid.occupied.tobytes())
    home = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    return Path(home, "robolab_ros", "poses", f"{digest.hexdigest()[:16]}.json")
