"""Recorded scans with their odometry, streamed from CARMEN logs and from ROS 1 and ROS 2 bags.

for scan, odometry in open_recording("run.bag"):
    ...
"""

import itertools
from collections.abc import Iterator
from pathlib import Path

from robolab_ros.core.errors import InputError
from robolab_ros.core.timing.deskew import SweepTiming
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.recordings._carmen import CarmenLog
from robolab_ros.formats.recordings._containers import is_bag
from robolab_ros.formats.recordings._deskewing import Deskewer
from robolab_ros.formats.recordings._reading import Reading, Selection, Source
from robolab_ros.formats.text import blame

__all__ = ["Reading", "Recording", "Selection", "open_recording"]


class Recording:
    """The chosen scans of a file, in the file's order. Each iteration reads the file anew."""

    def __init__(self, path: Path, source: Source, selection: Selection) -> None:
        self.path = path
        self._source = source
        self._selection = selection
        self._deskewer = Deskewer(selection.deskew)

    @property
    def sweep_timing(self) -> SweepTiming:
        """When the beams of the scan that was read last were taken, as far as that is known."""
        return self._deskewer.timing

    @property
    def sweep_is_measured(self) -> bool:
        """Whether that timing rests on the scans read so far, and not only on what they state."""
        return self._deskewer.measured

    @property
    def odometry(self) -> PoseHistory:
        """All of a bag's odometry that has been read. It is empty for a CARMEN log."""
        return self._source.odometry

    @property
    def has_odometry(self) -> bool:
        """Whether every reading has an odometry pose; if not, none has."""
        return self._source.has_odometry

    @property
    def total(self) -> int:
        """How many readings there are, damaged ones included."""
        return min(self._source.total - self._selection.first, self._selection.count)

    def __iter__(self) -> Iterator[Reading]:
        with blame(self.path):
            readings: Iterator[Reading]
            readings = itertools.islice(self._source.readings(self._selection.first), self._selection.count)
            if (
                self._selection.deskew != "off"
                and self.has_odometry
                and not isinstance(self._source, CarmenLog)
            ):
                self._deskewer = Deskewer(self._selection.deskew)
                readings = self._deskewer(readings, self._source)
            first = next(readings, None)
            if first is None:
                raise InputError("none of the chosen scans can be read")
            yield first
            yield from readings


def open_recording(path: str | Path, selection: Selection | None = None) -> Recording:
    """Find out what the file holds. Its kind is told from its content, not from its name."""
    path, selection = Path(path), selection or Selection()
    source: Source
    with blame(path):
        if path.name == "metadata.yaml" and path.is_file():
            path = path.parent
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError("a recording is read twice, so it must be a file or a folder, not a pipe")
        if is_bag(path):
            from robolab_ros.formats.recordings._bag import Bag  # its message types are slow to load

            source = Bag(path, selection)
        else:
            source = CarmenLog(path, selection)
        if selection.first >= source.total:
            raise InputError(f"there is no scan {selection.first}: it has {source.total}, counted from 0")
    return Recording(path, source, selection)
