"""What every kind of recording takes and gives."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scan import Scan


class Reading(NamedTuple):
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


class Source(Protocol):
    total: int
    has_odometry: bool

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
