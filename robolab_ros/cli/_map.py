"""`robolab map`: an occupancy map from a recording."""

import bisect
import logging
import statistics
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from robolab_ros.cli._options import with_parameters
from robolab_ros.cli._recording import RecordingPath, readings, with_selection
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.scan import Scan
from robolab_ros.formats.maps import save_map, saved_files
from robolab_ros.formats.output import check_outputs
from robolab_ros.formats.recordings import Selection
from robolab_ros.formats.text import blame
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory

_LONGEST_GAP = 1.1  # s between two poses, beyond which a straight line is no guide to the way taken
_log = logging.getLogger(__name__)


class _Posed(NamedTuple):
    scan: Scan
    pose: Pose
    sharp: bool = True  # one that is not is left out of the map


@with_selection
@with_parameters("matching", SlamParameters)
@with_parameters("drawing", MapParameters, skip={"range_error"})
def command(
    recording: RecordingPath,
    out: Annotated[Path, typer.Option(metavar="MAP.yaml", help="The map; its image goes beside it.")],
    selection: Selection,
    matching: SlamParameters,
    drawing: MapParameters,
    poses: Annotated[
        Path | None, typer.Option(metavar="FILE.tum", help="Take the poses from this file.")
    ] = None,
    slam: Annotated[
        bool, typer.Option("--slam", help="Find the poses by matching scans and closing loops.")
    ] = False,
    trajectory: Annotated[
        Path | None, typer.Option(metavar="OUT.tum", help="Write each scan's pose.")
    ] = None,
    robot_radius: Annotated[float, typer.Option(help="Drop returns from the robot's own body (m).")] = 0.0,
) -> None:
    """Build an occupancy map from a recording. Without --slam or --poses, the odometry is believed.

    Example: robolab map run.bag --slam --out office.yaml
    """
    if slam and poses:
        raise InputError("give --poses or --slam, not both")
    if not 0 <= robot_radius <= 10:
        raise InputError(f"--robot-radius must be 0 to 10 m, not {robot_radius}")
    check_outputs([*saved_files(out), trajectory], [recording, poses])
    if slam:
        posed = _by_slam(recording, selection, matching, robot_radius)
    else:
        posed = _from_file(recording, selection, poses) if poses else _by_odometry(recording, selection)

    occupancy, track = OccupancyMap(drawing), []
    for scan, pose, sharp in posed:
        with blame(f"{poses or recording}: at {scan.stamp:.3f} s"):
            if sharp:
                occupancy.add_scan(scan.beams(robot_radius), pose)
        track.append((scan.stamp, pose))
    grid = occupancy.grid()
    if grid is None:
        raise JobFailed(
            f"{recording}: none of its {len(track):,} scans has a return, so there is nothing to map"
        )
    save_map(grid, out)
    if trajectory:
        save_trajectory(track, trajectory)
    height, width = (side * grid.resolution for side in grid.cells.shape)
    print(f"{out}: {width:.1f} m x {height:.1f} m, from {len(track):,} scans")


def _by_odometry(recording: Path, selection: Selection) -> Iterator[_Posed]:
    for scan, odometry in readings(recording, selection, "Drawing"):
        if odometry is None:
            raise InputError(f"{recording}: it has scans but no odometry; add --slam, or give --poses")
        yield _Posed(scan, odometry)


def _by_slam(
    recording: Path, selection: Selection, parameters: SlamParameters, robot_radius: float
) -> Iterator[_Posed]:
    """The file is read twice, since a scan's pose is not final until the last loop has closed."""
    slam, places = Slam(parameters), []
    for scan, odometry in readings(recording, selection, "Matching"):
        with blame(f"{recording}: at {scan.stamp:.3f} s"):
            places.append(slam.add(scan.beams(robot_radius), odometry))
            slam.close_loops()
    slam.finish()
    for (scan, _), place in zip(readings(recording, selection, "Drawing"), places, strict=False):
        yield _Posed(scan, slam.locate(place), place.sharp)


def _from_file(recording: Path, selection: Selection, path: Path) -> Iterator[_Posed]:
    known = dict(load_trajectory(path))
    stamps = sorted(known)
    # A sparse file is a list of keyframes; the robot did not go straight from one to the next.
    dense = len(stamps) > 1 and statistics.median(b - a for a, b in pairwise(stamps)) <= _LONGEST_GAP
    # Scans can be stamped under a millisecond apart, so a stamp must match to the file's last digit.
    digits = next((n for n in (2, 3, 4) if all(round(stamp, n) == stamp for stamp in stamps)), 5)
    rounding, used, seen = 10.0**-digits, 0, []
    for scan, _ in readings(recording, selection, "Drawing"):
        seen.append(scan.stamp)
        index = bisect.bisect(stamps, scan.stamp)
        before, after = stamps[max(index - 1, 0)], stamps[min(index, len(stamps) - 1)]
        nearest = before if scan.stamp - before < after - scan.stamp else after
        if abs(nearest - scan.stamp) <= rounding:
            yield _Posed(scan, known[nearest])
        elif dense and 0 < after - before <= _LONGEST_GAP:
            yield _Posed(
                scan, known[before].interpolate(known[after], (scan.stamp - before) / (after - before))
            )
        else:
            continue
        used += 1
    if not used:
        raise InputError(
            f"{path}: none of its poses ({stamps[0]:.3f} to {stamps[-1]:.3f} s) is at the time of a scan "
            f"({min(seen):.3f} to {max(seen):.3f} s)"
        )
    if used < len(seen):
        _log.warning(
            "%s: it has no pose for %d of the %d scans; those are left out", path, len(seen) - used, len(seen)
        )
