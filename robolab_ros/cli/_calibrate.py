"""`robolab calibrate`"""

import dataclasses
import logging
import math
from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.cli._options import progress, with_parameters
from robolab_ros.cli._recording import RecordingPath
from robolab_ros.core.calibration.calibration import Calibrator
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.calibration import describe, robot_document, save_calibration
from robolab_ros.formats.output import check_outputs
from robolab_ros.formats.recordings import Selection, open_recording


@with_parameters("selection", Selection, skip=("deskew",))
def command(
    recording: RecordingPath,
    out: Annotated[
        Path, typer.Option(metavar="ROBOT.yaml", help="Write a robot file with the results here.")
    ],
    selection: Selection,
    robot: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The robot file that the drive was made with.")
    ] = None,
) -> None:
    """Estimate the odometry's scale and the lidar's mount and timing from a drive.

    Drive a few minutes among walls: straight stretches, and turns on the spot both ways.

    \b
    robolab calibrate run.bag --out robot.yaml
    robolab calibrate run.bag --robot neato --out my_neato.yaml
    """
    check_outputs([out], [recording, Path(robot) if robot else None])
    document = robot_document(robot)
    source = open_recording(recording, dataclasses.replace(selection, deskew="off"))
    calibrator, at_scans, unordered = Calibrator(), PoseHistory(math.inf), 0
    for scan, odometry in progress(source, "Reading", source.total):
        if odometry is None:
            raise InputError(
                f"{recording}: it has scans but no odometry, neither in TF nor on an Odometry topic"
            )
        if scan.stamp <= at_scans.end:
            unordered += 1
            continue
        calibrator.add(scan, odometry)
        at_scans.add(scan.stamp, odometry)
    if unordered:
        logging.warning(
            "%s: %d scans are stamped out of order and left out; distrust the timing", recording, unordered
        )
    try:
        calibration = calibrator.solve(source.odometry if len(source.odometry) else at_scans)
    except JobFailed as failure:
        raise JobFailed(f"{recording}: {failure}") from None
    save_calibration(calibration, scan, document, out)
    print(f"{describe(calibration)}\nWrote {out}")
