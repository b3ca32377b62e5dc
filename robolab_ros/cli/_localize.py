"""`robolab localize`"""

import logging
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from robolab_ros.cli._options import check_finite, with_parameters
from robolab_ros.cli._recording import RecordingPath, scans_with_odometry, with_selection
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.methods import make_localizer, why_not_localized
from robolab_ros.core.localization.motion_model import load_motion_model
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.output import check_outputs
from robolab_ros.formats.recordings import Selection
from robolab_ros.formats.text import blame
from robolab_ros.formats.trajectories import save_trajectory

_MOST_FAULTS = 3  # that a warning lists


@with_parameters("parameters", LocalizerParameters, skip=("range_particles", "range_tolerance"))
@with_selection
def command(
    recording: RecordingPath,
    map_file: Annotated[
        Path, typer.Option("--map", metavar="MAP.yaml", help="The map, as map_server reads it.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.tum", help="Write the base's pose at every scan here.")],
    selection: Selection,
    parameters: LocalizerParameters,
    initial_pose: Annotated[
        tuple[float, float, float] | None,
        typer.Option(metavar="X Y YAW", help="The pose at the first scan. Without it the map is searched."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the particles' noise.")] = 0,
) -> None:
    """Track a recording on a map.

    \b
    robolab localize run.bag --map office.yaml --out run.tum
    robolab localize intel.clf.gz --map intel.yaml --first 169 --initial-pose 0.6 0 -0.35 --out intel.tum
    """
    check_finite("--initial-pose", initial_pose)
    check_outputs([out], [recording, *map_files(map_file)])
    grid = load_map(map_file)
    load_motion_model(parameters)  # a fault in it is not the map's
    with blame(map_file):
        localizer = make_localizer(grid, parameters, np.random.default_rng(seed))
    if initial_pose:
        place = grid.to_grid(initial_pose[:2])
        if not ((place >= 0) & (place <= grid.cells.shape[::-1])).all():
            raise InputError(
                f"--initial-pose {initial_pose[0]:g} {initial_pose[1]:g} lies outside the map {map_file}"
            )
        localizer.set_pose(Pose(*initial_pose))

    track, fits, sure, faults = [], [], [], []
    for scan, odometry in scans_with_odometry(recording, selection, "Localizing"):
        track.append((scan.stamp, localizer.update(scan, odometry), odometry))
        fits.append(localizer.fit)
        sure.append(localizer.localized)
        if localizer.odometry_fault:
            faults.append(f"at scan {selection.first + len(sure) - 1} {localizer.odometry_fault}")

    save_trajectory(_filled_in(track, recording), out)
    print(f"{out}: {len(track):,} poses, {np.mean(sure):.1%} localized, mean scan fit {np.mean(fits):.2f}")
    if faults:
        more = f"; {len(faults) - _MOST_FAULTS} more" if len(faults) > _MOST_FAULTS else ""
        logging.warning("%s%s. The track follows the scans there", "; ".join(faults[:_MOST_FAULTS]), more)
    if not sure[-1]:
        since = selection.first + (len(sure) - sure[::-1].index(True) if any(sure) else 0)
        logging.warning("from scan %d on the poses are guesses: %s", since, why_not_localized(localizer))


def _filled_in(track: list[tuple[float, Pose | None, Pose]], recording: Path) -> list[tuple[float, Pose]]:
    """Empty scans before the first guess get their poses from it, by odometry."""
    correction = next((pose @ odometry.inverse() for _, pose, odometry in track if pose), None)
    if correction is None:
        raise JobFailed(f"{recording}: no scan has enough returns to find the robot on the map")
    return [(stamp, pose or correction @ odometry) for stamp, pose, odometry in track]
