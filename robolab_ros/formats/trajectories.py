"""Trajectories in the TUM format: `time x y z qx qy qz qw`, one pose to a line; and relations."""

import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.limits import MAX_COORDINATE, MAX_TABLE_BYTES
from robolab_ros.formats.output import whole_file
from robolab_ros.formats.text import blame, read_text


def load_trajectory(path: str | Path) -> list[tuple[float, Pose]]:
    """Stamps and poses, in the file's order."""
    with blame(path):
        lines = enumerate(read_text(Path(path), MAX_TABLE_BYTES).split("\n"), 1)
        track = [_parse(line, number) for number, line in lines if line.partition("#")[0].strip()]
        if not track:
            raise InputError("it holds no poses")
        return track


def load_relations(path: str | Path) -> Floats:
    """Rows of two stamps, and the x, y and yaw of the second pose as seen from the first."""
    rows = []
    with blame(path):
        for number, line in enumerate(read_text(Path(path), MAX_TABLE_BYTES).split("\n"), 1):
            if words := line.partition("#")[0].split():
                try:
                    first, second, x, y, _, _, _, yaw = map(float, words)
                except ValueError:
                    expected = "time time x y z roll pitch yaw"
                    raise InputError(f"line {number}: expected '{expected}', not {line[:60]!r}") from None
                rows.append((first, second, x, y, yaw))
                if not np.isfinite(rows[-1]).all():
                    raise InputError(f"line {number}: a relation needs finite numbers")
        if not rows:
            raise InputError("it holds no relations")
    return np.array(rows)


def save_trajectory(track: Iterable[tuple[float, Pose]], path: str | Path) -> None:
    """Writes stamped poses as a TUM file."""
    with whole_file(Path(path)) as scratch, scratch.open("w", encoding="utf-8") as file:
        for stamp, (x, y, yaw) in track:
            file.write(f"{stamp:.6f} {x:.6f} {y:.6f} 0 0 0 {math.sin(yaw / 2):.9f} {math.cos(yaw / 2):.9f}\n")


def _parse(line: str, number: int) -> tuple[float, Pose]:
    try:
        stamp, x, y, z, i, j, k, w = map(float, line.partition("#")[0].split())
    except ValueError:
        raise InputError(f"line {number}: expected 'time x y z qx qy qz qw', not {line[:60]!r}") from None
    norm = math.hypot(i, j, k, w)
    if not (math.isfinite(stamp) and math.hypot(x, y, z) < MAX_COORDINATE):
        raise InputError(f"line {number}: a pose needs finite numbers {WITHIN_LIMIT}")
    if not 0.9 < norm < 1.1:
        raise InputError(f"line {number}: a pose needs a quaternion of length 1, not {norm:.3g}")
    return stamp, Transform((x, y, z), (i / norm, j / norm, k / norm, w / norm)).pose
