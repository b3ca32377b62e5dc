"""What fences do: they cut a scan's beams, and they mark a grid."""

import math
from itertools import pairwise

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan, spaced_points
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.grid import FREE, OCCUPIED, Grid
from robolab_ros.core.jit import kernel
from robolab_ros.core.scan import Scan

_NEAREST = 1e-3  # m; a range of 0 would read as no return
_MASK_CELLS = 4_000_000


def cut_beams(scan: Scan, segments: Floats, base: Transform | None = None) -> Floats:
    """The ranges, each cut at the nearest segment as seen from where that beam was taken.

    `base` is the base in the segments' frame at the stamp. Without it, `scan.mount` is in that frame.
    """
    sensor = scan.mount if base is None else base @ scan.mount
    plane, (x, y, _) = sensor.plane, sensor.translation
    if abs(plane[0, 0] * plane[1, 1] - plane[0, 1] * plane[1, 0]) < 0.01:
        raise InputError("the scan's plane is upright, so fences cannot be laid across it")
    # Fences are upright, so this holds for a sensor that is tilted or upside down too.
    seen = _in_plane(np.array(segments, float).reshape(-1, 4), float(x), float(y), plane)
    ranges, first, step = np.array(scan.ranges, float), float(scan.angle_min), float(scan.angle_increment)
    fans = [(0.0, 0.0, first, step, len(ranges))] if scan.motion is None else _moving_fans(scan, scan.motion)
    if not scan.is_blank:  # a dead sensor must not seem to see open floor up to the fences
        _cut(ranges, np.array(fans), seen, float(scan.range_min), float(scan.range_max))
    return ranges.astype(scan.ranges.dtype, copy=False)


@kernel
def _in_plane(segments: Floats, x: float, y: float, plane: Floats) -> Floats:
    """The segments in the frame at (x, y) whose axes are the plane's rows."""
    ax, ay, bx, by = plane[0, 0], plane[0, 1], plane[1, 0], plane[1, 1]
    seen, determinant = np.empty_like(segments), ax * by - ay * bx
    for i in range(len(segments)):
        for end in (0, 2):
            dx, dy = segments[i, end] - x, segments[i, end + 1] - y
            seen[i, end] = (dx * by - dy * bx) / determinant
            seen[i, end + 1] = (dy * ax - dx * ay) / determinant
    return seen


@kernel
def _cut(ranges: Floats, fans: Floats, segments: Floats, range_min: float, range_max: float) -> None:
    beam = 0
    for fan in fans:
        for length in cast_fan(fan[0], fan[1], fan[2], fan[3], int(fan[4]), segments, range_max)[0]:
            fence, reading = max(length, range_min, _NEAREST), ranges[beam]
            nearer = reading > 0 and range_min * (1 - 1e-6) <= reading <= fence
            if fence < math.inf and not nearer and reading != -math.inf:
                ranges[beam] = fence
            beam += 1


def _moving_fans(scan: Scan, motion: Floats) -> list[tuple[float, float, float, float, int]]:
    """The sweep in pieces: x, y, first angle, step and beams, in the sensor's frame at the stamp."""
    (ax, ay), (bx, by) = scan.mount.plane.tolist()
    (x, y, _), beams, determinant = scan.mount.translation, len(scan.ranges), ax * by - ay * bx
    sense, spacing = math.copysign(1.0, determinant), max(beams - 1, 1) / (len(motion) - 1)
    fans, start = [], 0
    for piece, (before, after) in enumerate(pairwise(motion.tolist())):
        end = beams if piece == len(motion) - 2 else math.ceil((piece + 1) * spacing)
        middle = Pose(*before).interpolate(Pose(*after), 0.5) @ Pose(x, y)
        dx, dy, turning = middle.x - x, middle.y - y, (after[2] - before[2]) / spacing
        first = scan.angle_min + start * scan.angle_increment
        first += sense * (before[2] + turning * (start - piece * spacing))
        place = (dx * by - dy * bx) / determinant, (dy * ax - dx * ay) / determinant
        fans.append((*place, first, scan.angle_increment + sense * turning, max(end - start, 0)))
        start = max(start, end)
    return fans


def keepout_mask(fences: Fences, resolution: float, border: float) -> Grid:
    """A grid that is occupied on every fence and wherever they forbid, and reaches `border` beyond them.

    The cells are made larger if there would be more than four million.
    """
    if not fences:
        return Grid(np.full((1, 1), FREE, np.int8), resolution)
    ends = fences.segments.reshape(-1, 2)
    extent = np.ptp(ends, axis=0) + 2 * border
    resolution = max(resolution, math.sqrt(extent.prod() / _MASK_CELLS), extent.max() / _MASK_CELLS)
    low = (np.floor((ends.min(axis=0) - border) / resolution) - 1) * resolution
    columns, rows = (extent / resolution).astype(int) + 4
    mask = Grid(np.full((rows, columns), FREE, np.int8), resolution, Pose(*low.tolist()))
    for row, cells in enumerate(mask.cells):
        centres = np.column_stack([np.arange(columns), np.full(columns, row)]) + 0.5
        cells[fences.forbidden(mask.to_map(centres))] = OCCUPIED
    # A square round each sample takes in every cell that the fence touches, so that no diagonal step leaks.
    samples = mask.to_grid(spaced_points(fences.segments, resolution / 2))
    for corner in ((-0.25, -0.25), (-0.25, 0.25), (0.25, -0.25), (0.25, 0.25)):
        column, row = (samples + corner).astype(int).T
        mask.cells[row, column] = OCCUPIED
    return mask
