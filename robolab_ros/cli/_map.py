"""`robolab map`: an occupancy map from a recording."""

import bisect
import logging
import pickle
import statistics
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import IO, Annotated, NamedTuple

import typer

from robolab_ros.cli._options import check_finite, progress, with_parameters
from robolab_ros.cli._recording import RecordingPath, readings, with_selection
from robolab_ros.core.arrays import Ints
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.live import LiveMap
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.core.mapping.quality import OdometryFault
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.mapping.state import check_continuable
from robolab_ros.core.mapping.static_returns import StaticReturns, without
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.scan import Scan
from robolab_ros.formats.mapper_state import load_state, save_state
from robolab_ros.formats.maps import save_map, saved_files
from robolab_ros.formats.output import check_outputs
from robolab_ros.formats.recordings import Selection
from robolab_ros.formats.text import blame
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory

_LONGEST_GAP = 1.1  # s between two poses, beyond which a straight line is no guide to the way taken
_WARNINGS = 5  # of each kind
_log = logging.getLogger(__name__)


class _Posed(NamedTuple):
    scan: Scan
    pose: Pose
    undistorted: bool = True  # one that is not is left out of the map
    movers: Ints | None = None  # the beams that end on them, if they have been sought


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
    footprint: Annotated[
        str, typer.Option(metavar="'[[X, Y], ...]'", help="The same for a body that is not round.")
    ] = "[]",
    state: Annotated[
        Path | None, typer.Option(metavar="OUT.npz", help="Write the mapper's whole state, to continue from.")
    ] = None,
    earlier: Annotated[
        Path | None,
        typer.Option(
            "--continue", metavar="FILE.npz", help="Go on from a state, finding the robot in its map."
        ),
    ] = None,
    initial_pose: Annotated[
        tuple[float, float, float] | None,
        typer.Option(metavar="X Y YAW", help="With --continue: about where the recording starts."),
    ] = None,
) -> None:
    """Build an occupancy map from a recording. Without --slam or --poses, the odometry is believed.

    Example: robolab map run.bag --slam --out office.yaml
    """
    if slam and poses:
        raise InputError("give --poses or --slam, not both")
    if not 0 <= robot_radius <= 10:
        raise InputError(f"--robot-radius must be 0 to 10 m, not {robot_radius}")
    check_finite("--initial-pose", initial_pose)
    body = Footprint.parse(footprint, robot_radius)
    check_outputs([*saved_files(out), trajectory, state], [recording, poses])
    check_outputs([*saved_files(out), trajectory], [earlier])  # the new state may replace the old
    live = LiveMap(Slam(matching), OccupancyMap(drawing))
    if earlier:
        saved = load_state(earlier)
        slam = slam or (saved.slam is not None and not poses)
        with blame(earlier):
            check_continuable(saved, slam)
            live = LiveMap.restored(saved, matching, drawing)
    if initial_pose:
        if live.slam.located:
            raise InputError("--initial-pose is a pose in an earlier map by SLAM: give --continue too")
        live.slam.set_pose(Pose(*initial_pose))

    if slam:
        with tempfile.TemporaryFile() as spool:
            posed = _by_slam(recording, selection, live.slam, body, spool)
            live.occupancy = live.earlier_map()
            track = _draw(posed, live.occupancy, body, recording)
    else:
        posed = _from_file(recording, selection, poses) if poses else _by_odometry(recording, selection)
        track = _draw(posed, live.occupancy, body, poses or recording)
    grid, whole = live.occupancy.grid(), live.state()
    if grid is None or whole is None:
        raise JobFailed(
            f"{recording}: none of its {len(track):,} scans has a return, so there is nothing to map"
        )
    save_map(grid, out)
    if trajectory:
        save_trajectory(track, trajectory)
    if state:
        save_state(whole, state)
    for place in live.slam.quality.disagreements[:_WARNINGS]:
        _log.warning("%s: %s: a loop is open there, or something has moved", out, place)
    height, width = (side * grid.resolution for side in grid.cells.shape)
    loops = f"; loops closed: {live.slam.quality.loops_closed}" if slam else ""
    print(f"{out}: {width:.1f} m x {height:.1f} m, from {len(track):,} scans{loops}")


def _draw(
    posed: Iterator[_Posed], occupancy: OccupancyMap, body: Footprint, source: Path
) -> list[tuple[float, Pose]]:
    track, static = [], StaticReturns()
    for scan, pose, undistorted, movers in posed:
        with blame(f"{source}: at {scan.stamp:.3f} s"):
            beams = static.without_body(scan, body)
            movers = static.movers(beams, pose, scan.stamp) if movers is None else movers
            if undistorted:
                occupancy.add_scan(without(beams, movers), pose)
        track.append((scan.stamp, pose))
    return track


def _by_odometry(recording: Path, selection: Selection) -> Iterator[_Posed]:
    jumps, faults = OdometryJumpDetector(), []
    shift: Pose | None = None  # from the odometry's frame after its last jump to the frame before its first
    pose = Pose()
    for scan, odometry in readings(recording, selection, "Drawing"):
        if odometry is None:
            raise InputError(f"{recording}: it has scans but no odometry; add --slam, or give --poses")
        if jumps.step(scan.stamp, odometry) is None:
            shift = pose @ odometry.inverse()
            faults.append((scan.stamp, OdometryFault(jumps.last_jump, impossible=True, bridged=False)))
        pose = shift @ odometry if shift else odometry
        yield _Posed(scan, pose)
    _warn_of(faults, recording)


def _by_slam(
    recording: Path, selection: Selection, slam: Slam, body: Footprint, spool: IO[bytes]
) -> Iterator[_Posed]:
    """A scan's pose is not final until the last loop has closed, so the scans wait in the `spool` file."""
    places, faults, static = [], [], StaticReturns()
    for scan, odometry in readings(recording, selection, "Matching"):
        with blame(f"{recording}: at {scan.stamp:.3f} s"):
            place = slam.add(static.without_body(scan, body), odometry, scan.stamp)
            places.append((place, slam.movers))
            slam.close_loops()
        pickle.dump(scan, spool)
        if slam.odometry_fault:
            faults.append((scan.stamp, slam.odometry_fault))
    slam.finish()
    if not slam.located:
        raise JobFailed(
            f"{recording}: its scans fit no place in the earlier map, or several; give --initial-pose"
        )
    _warn_of(faults, recording)
    spool.seek(0)
    return (
        _Posed(pickle.load(spool), slam.locate(place), place.undistorted, movers)
        for place, movers in progress(places, "Drawing", len(places))
    )


def _warn_of(faults: list[tuple[float, OdometryFault]], recording: Path) -> None:
    """Jumps come first, since they matter most."""
    for stamp, fault in sorted(faults, key=lambda pair: not pair[1].impossible)[:_WARNINGS]:
        _log.warning("%s: at %.3f s: %s", recording, stamp, fault)
    if len(faults) > _WARNINGS:
        _log.warning("%s: the odometry was at fault %d more times", recording, len(faults) - _WARNINGS)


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
