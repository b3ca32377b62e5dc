"""Scans as CSV: a row for each beam, with its angle, its range and, if there are several scans, its scan."""

import math
from pathlib import Path

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_BEAMS, check_limit
from robolab_ros.core.scan import Beams
from robolab_ros.formats._table import read_table
from robolab_ros.formats.text import blame

_COLUMNS = {
    "scan": ("scan", "scan_id", "scan_index", "sweep"),
    "angle": ("theta_rad", "angle_rad", "theta", "angle", "angles", "bearing", "theta_radians"),
    "degrees": ("theta_deg", "angle_deg", "theta_degrees", "angle_degrees", "degrees"),
    "range": ("range_m", "range", "ranges", "r", "r_m", "distance", "distance_m"),
}
_FARTHEST = 1e4  # m; drivers write huge numbers for no return


def load_scan_table(path: str | Path) -> list[Beams]:
    """The scans in the sensor's frame, in the order in which they first appear. Rows may be in any order."""
    with blame(path):
        table = read_table(Path(path), _COLUMNS, ("scan", "angle", "degrees"), may_be_blank=("range",))
        angles, labels = _angles(table), table.get("scan", np.zeros(len(table["line"])))
        _refuse(table, ~np.isfinite(labels), "the scan's number must be finite")
        if np.isnan(table["range"]).all():
            raise InputError("the column of ranges is empty")
        order = np.argsort(labels, kind="stable")
        scans = sorted(np.split(order, np.flatnonzero(np.diff(labels[order])) + 1), key=lambda rows: rows[0])
        return [_beams(angles[rows], table["range"][rows]) for rows in scans]


def _angles(table: dict[str, Floats]) -> Floats:
    if "angle" not in table and "degrees" not in table:
        raise InputError("the header names no angle: expected theta_rad or theta_deg")
    angles = table["angle"] if "angle" in table else np.radians(table["degrees"])
    _refuse(
        table,
        ~(np.abs(angles) <= 2.01 * math.tau),
        "an angle must lie within two turns of 0; if these are degrees, head the column theta_deg",
    )
    return angles


def _refuse(table: dict[str, Floats], wrong: Mask, reason: str) -> None:
    if wrong.any():
        raise InputError(f"line {table['line'][wrong.argmax()]:.0f}: {reason}")


def _beams(angles: Floats, ranges: Floats) -> Beams:
    check_limit(len(ranges), MAX_BEAMS, "beams")
    hit = (ranges > 0) & (ranges < _FARTHEST)
    reach = ranges[hit].max(initial=0.0)
    if np.count_nonzero(ranges == reach) > 4:  # a table states no range_max, but a sensor repeats it
        hit &= ranges < reach

    # Of beams that share a direction, a return is kept.
    direction = np.round(angles / math.tau * MAX_BEAMS) % MAX_BEAMS
    returns_first = np.argsort(~hit, kind="stable")
    keep = returns_first[np.unique(direction[returns_first], return_index=True)[1]]
    if len(keep) < 0.6 * len(ranges) - 1:
        raise InputError("the angles repeat within a scan; number the scans in a column headed 'scan'")
    angles, ranges, hit = angles[keep], ranges[keep], hit[keep]
    too_close = ranges == -math.inf
    return Beams(
        origin=np.zeros(2),
        directions=np.column_stack([np.cos(angles), np.sin(angles)]),
        ranges=np.where(hit, ranges, np.where(too_close, 0.0, reach)),
        hit=hit,
        no_return=~(hit | too_close | np.isnan(ranges)),
        too_close=too_close,
        closed=True,  # a sector that the table leaves out is a hole like any other
    )
