"""What every kind of recording takes and gives."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.lidar_timing import DESKEW_MODES
from robolab_ros.core.timing.pose_history import PoseHistory


class Reading(NamedTuple):
    """One scan of a recording, with the odometry's pose at that time."""

    scan: Scan  # with its stamp and its mount
    odometry: Pose | None  # the base in the odometry frame at the scan's stamp


@dataclass(frozen=True)
class Selection(Parameters):
    """Which part of a recording to read. Names that are left empty are found from the file."""

    first: int = parameter(0, "Start at this scan, counted from 0.", low=0)
    count: int = parameter(1_000_000_000, "Read at most this many scans.", low=1, high=1e18)
    scan_topic: str = parameter("", "The LaserScan topic, or a CARMEN log's message name.")
    odom_topic: str = parameter("", "Take odometry from this Odometry topic and not from TF.")
    odom_frame: str = parameter("", "The odometry frame in TF.")
    base_frame: str = parameter("", "The robot's frame in TF.")
    deskew: str = parameter(
        "auto",
        "Correct a bag's beams for the motion during the sweep: timed as the scans show, or as they state.",
        choices=DESKEW_MODES,
    )


class Source(Protocol):
    total: int
    has_odometry: bool

    @property
    def odometry(self) -> PoseHistory:
        """As far as it has been read. Empty where the file does not say when the robot was where."""

    def readings(self, first: int) -> Iterator[Reading]: ...


class Warnings:
    """Says each kind of thing about a file once, however often it comes up."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._said: set[str] = set()

    def __call__(self, kind: str, message: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            logging.getLogger("robolab_ros").warning("%s: %s", self._path, message)
