"""A scan reduced to short pieces of flat surface. Points and directions are complex numbers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.scan import Scan

Complex = NDArray[Any]

_PIECE = 0.05  # m of surface whose returns are averaged
_MOST_PIECES = 300
_GAP = 0.1, 0.08  # m, and m for each metre of range, between returns of one surface
_ROUGHNESS = 0.012, 0.003  # the same, of a flat surface about its line
_SUPPORT = np.arange(-2, 3)  # the pieces that a normal is fitted to


class Surfaces(NamedTuple):
    points: Complex  # from the lidar, along the base's axes
    normals: Complex  # towards the lidar
    shares: Floats  # of the sweep, from -1/2 at the message's first beam to 1/2 at its last


def flat_surfaces(scan: Scan) -> Surfaces:
    beams = np.flatnonzero(scan.returned)
    if len(beams) < len(_SUPPORT):
        return Surfaces(np.empty(0, complex), np.empty(0, complex), np.empty(0))
    angles, ranges = scan.angles[beams], np.asarray(scan.ranges, float)[beams]
    points = ranges * (np.column_stack([np.cos(angles), np.sin(angles)]) @ scan.mount.plane @ [1, 1j])

    surface = np.cumsum(np.append(0, np.abs(np.diff(points)) > _GAP[0] + _GAP[1] * ranges[1:]))
    arc = np.cumsum(ranges * abs(scan.angle_increment))
    piece = np.unique(surface + arc // max(_PIECE, arc[-1] / _MOST_PIECES), return_inverse=True)[1]
    x, y, beam, surface = (
        np.bincount(piece, v) / np.bincount(piece) for v in (points.real, points.imag, beams, surface)
    )
    points = x + 1j * y

    around = np.clip(np.arange(len(points))[:, None] + _SUPPORT, 0, len(points) - 1)
    offsets = points[around] - points[around].mean(axis=1, keepdims=True)
    along = np.exp(0.5j * np.angle((offsets**2).sum(axis=1)))  # the principal axis
    roughness = (offsets / along[:, None]).imag.std(axis=1)
    flat = (np.ptp(surface[around], axis=1) == 0) & (np.ptp(around, axis=1) == len(_SUPPORT) - 1)
    flat &= roughness < _ROUGHNESS[0] + _ROUGHNESS[1] * np.abs(points)
    normals = -1j * along * np.sign((points / along).imag)
    return Surfaces(points[flat], normals[flat], beam[flat] / (len(scan.ranges) - 1) - 0.5)
