"""CARMEN logs: text, one message to a line, plain or compressed."""

import bz2
import gzip
import io
import itertools
import lzma
import math
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.limits import MAX_BEAMS, MAX_COORDINATE
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.recordings._reading import Reading, Selection, Warnings

_LASERS = ("FLASER", "ROBOTLASER1", "RLASER", "ROBOTLASER2")  # the preferred one first
_OTHERS = ("ODOM", "PARAM", "SYNC", "TRUEPOS", "RAWLASER1", "RAWLASER2", "NMEAGGA", "NMEARMC", "SONAR")
_LONGEST_LINE = 30 * MAX_BEAMS
_REACH = 49.9  # m; depending on the log, no return is written as 50, 51.1 or 81.9
_FARTHEST_MOUNT = 1.0  # m


class CarmenLog:
    has_odometry = True
    odometry = PoseHistory()  # the stamps are the logger's, and too unsteady to deskew by

    def __init__(self, path: Path, selection: Selection) -> None:
        self._path = path
        self._warn = Warnings(path)
        self._settings: dict[str, float] = {}
        counts: Counter[str] = Counter()
        for _, name, rest in self._lines():
            counts[name] += 1
            if name == "PARAM":
                self._note_setting(rest.split())
        self._laser = _choose_laser(counts, selection.scan_topic)
        self.total = counts[self._laser]
        self._mount = self._find_mount()

    def readings(self, first: int) -> Iterator[Reading]:
        for scan, _, odometry in self._scans(first, self._mount):
            yield Reading(scan, odometry)

    def _note_setting(self, words: list[str]) -> None:
        with suppress(ValueError, IndexError):
            if words[0].startswith("robot_") and math.isfinite(float(words[1])):
                self._settings[words[0]] = float(words[1])

    def _find_mount(self) -> Transform:
        """From a line's two poses, unless the laser's has been corrected and the robot's has not."""
        for _, laser, odometry in self._scans(0, Transform()):
            mount = odometry.to(laser)
            if math.hypot(mount.x, mount.y) <= _FARTHEST_MOUNT:
                return Transform.from_pose(mount)
            break
        if self._laser in ("RLASER", "ROBOTLASER2"):
            return Transform.from_pose(Pose(-self._settings.get("robot_rearlaser_offset", 0.0), 0, math.pi))
        return Transform.from_pose(Pose(self._settings.get("robot_frontlaser_offset", 0.0)))

    def _scans(self, first: int, mount: Transform) -> Iterator[tuple[Scan, Pose, Pose]]:
        parse = _robot_laser if self._laser.startswith("ROBOT") else _half_circle_laser
        stated_reach = self._settings.get("robot_front_laser_max", 0.0)
        reach = min(stated_reach, _REACH) if stated_reach > 0 else _REACH
        lines = (line for line in self._lines() if line[1] == self._laser)
        for number, _, rest in itertools.islice(lines, first, None):
            try:
                yield parse(rest.split(), reach, mount)
            except (ValueError, IndexError):
                self._warn("line", f"line {number} is cut off or damaged; such scans are left out")

    def _lines(self) -> Iterator[tuple[int, str, str]]:
        """The number, the name and the rest of each line that is a known message."""
        with _open_text(self._path) as file:
            try:
                for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                    if len(line) == _LONGEST_LINE:
                        raise InputError(f"line {number} is too long for a CARMEN log, and this is no bag")
                    words = line.split(maxsplit=1)
                    if len(words) == 2 and (words[0] in _LASERS or words[0] in _OTHERS):
                        yield number, words[0], words[1]
            except (EOFError, OSError, zlib.error, lzma.LZMAError):
                self._warn("end", "it is cut off or damaged; reading what comes before that")


def _open_text(path: Path) -> io.TextIOWrapper:
    with path.open("rb") as file:
        start = file.read(6)
    if not start:
        raise InputError("the file is empty")
    openers = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh": bz2.open}
    opener = next((opener for mark, opener in openers.items() if start.startswith(mark)), open)
    return opener(path, "rt", encoding="utf-8-sig", errors="replace")  # type: ignore[operator]


def _choose_laser(counts: Counter[str], wanted: str) -> str:
    lasers = [name for name in _LASERS if counts[name]]
    if not counts:
        raise InputError("this is not a CARMEN log, a ROS 1 bag or a ROS 2 bag")
    if not lasers:
        raise InputError(f"it has no FLASER or ROBOTLASER1 scans, only {', '.join(sorted(counts))}")
    if wanted and wanted not in lasers:
        raise InputError(f"it has no scans called '{wanted}': {suggest(wanted, lasers)}")
    return wanted or lasers[0]


def _half_circle_laser(words: list[str], reach: float, mount: Transform) -> tuple[Scan, Pose, Pose]:
    """`n ranges... laser_pose robot_pose stamp host logger_time`"""
    count = int(words[0])
    if count < 2 or len(words) < count + 9:
        raise ValueError
    ranges, tail = np.array(words[1 : count + 1], float), words[count + 1 :]
    step = math.pi / (count - count % 2)  # 180 beams are 181 without the last
    scan = Scan(ranges, -math.pi / 2, step, 0.0, reach, _stamp(tail[6]), mount)
    return scan, _pose(tail[:3]), _pose(tail[3:6])


def _robot_laser(words: list[str], _reach: float, mount: Transform) -> tuple[Scan, Pose, Pose]:
    """`type start fov step reach accuracy mode n ranges... m remissions... two poses ... stamp host time`"""
    count = int(words[7])
    tail = words[9 + count + int(words[8 + count]) :]
    if count < 1 or len(tail) < 13:
        raise ValueError
    ranges = np.array(words[8 : 8 + count], float)
    reach = min(0.99 * float(words[4]), _REACH)  # no return is written as about the stated reach
    scan = Scan(ranges, float(words[1]), float(words[3]), 0.0, reach, _stamp(tail[-3]), mount)
    return scan, _pose(tail[:3]), _pose(tail[3:6])


def _pose(words: list[str]) -> Pose:
    pose = Pose(*map(float, words))
    if not all(abs(value) <= MAX_COORDINATE for value in pose):
        raise ValueError
    return pose


def _stamp(word: str) -> float:
    if not math.isfinite(float(word)):
        raise ValueError
    return float(word)
