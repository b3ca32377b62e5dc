"""What the subcommands that read a recording share.

@with_selection
def command(recording: RecordingPath, selection: Selection) -> None:
    for scan, odometry in scans_with_odometry(recording, selection, "Mapping"):
        ...
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.cli._options import progress, with_parameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scan import Scan
from robolab_ros.formats.recordings import Reading, Selection, open_recording

RecordingPath = Annotated[
    Path, typer.Argument(metavar="RECORDING", help="A CARMEN log, a ROS 1 bag or a ROS 2 bag.")
]

with_selection = with_parameters("selection", Selection)


def readings(path: Path, selection: Selection, label: str) -> Iterator[Reading]:
    """The chosen scans with a progress bar; their odometry is None if the recording has none."""
    recording = open_recording(path, selection)
    return progress(recording, label, recording.total)


def scans_with_odometry(path: Path, selection: Selection, label: str) -> Iterator[tuple[Scan, Pose]]:
    """As `readings`, for a job that cannot do without odometry."""
    for scan, odometry in readings(path, selection, label):
        if odometry is None:
            raise InputError(f"{path}: it has scans but no odometry, neither in TF nor on an Odometry topic")
        yield scan, odometry
