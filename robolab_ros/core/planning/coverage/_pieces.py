"""Paths cut into short pieces, so that a tour can leave one anywhere."""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Ints, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.coverage._pass_counts import RADIUS, Counts, stamp
from robolab_ros.core.planning.coverage._plane import Points, norm

PIECE_LENGTH = 0.9 * RADIUS  # cells; no leg of a piece is longer than twice this


class Pieces(NamedTuple):
    corners: Points
    spans: Ints  # (n, 2): each piece's first and last corner


def cut(paths: list[Points]) -> Pieces:
    firsts = np.cumsum([0, *map(len, paths)])
    return Pieces(*_cut(np.concatenate([np.empty(0, complex), *paths]), firsts, PIECE_LENGTH))


def useful(pieces: Pieces, counts: Counts, worth: float) -> Pieces:
    """Those that cover enough by themselves for their length. They are added to the counts.

    A piece that its neighbours' round ends nearly cover is dropped too: a link will mostly take its place.
    """
    return pieces._replace(spans=pieces.spans[_stamp_useful(*pieces, counts, worth)])


@kernel
def _cut(points: Points, firsts: Ints, length: float) -> tuple[Points, Ints]:
    """Path i begins at `firsts[i]`. It is cut at the first corner after each multiple of the length."""
    most = len(points)
    for i in range(1, len(points)):
        most += int(norm(points[i] - points[i - 1]) / (2 * length))
    corners, spans = np.empty(most, np.complex128), np.empty((most, 2), np.int64)
    corner = piece = 0
    for path in range(len(firsts) - 1):
        corners[corner], begin, along = points[firsts[path]], corner, 0.0
        for i in range(firsts[path] + 1, firsts[path + 1]):
            leg = points[i] - points[i - 1]
            parts = int(norm(leg) / (2 * length)) + 1
            for still_to_come in range(parts - 1, -1, -1):
                corner, along = corner + 1, along + norm(leg) / parts
                corners[corner] = points[i] - leg * (still_to_come / parts)
                if along >= length or (i + 1 == firsts[path + 1] and not still_to_come):
                    spans[piece, 0], spans[piece, 1] = begin, corner
                    piece, begin, along = piece + 1, corner, along % length
        corner += 1
    return corners[:corner], spans[:piece]


@kernel
def _stamp_useful(corners: Points, spans: Ints, counts: Counts, worth: float) -> Mask:
    kept = np.ones(len(spans), np.bool_)
    for i in range(len(spans)):
        stamp(counts, corners[spans[i, 0] : spans[i, 1] + 1], 1)
    for i in range(len(spans)):
        piece, length = corners[spans[i, 0] : spans[i, 1] + 1], 0.0
        for leg in range(len(piece) - 1):
            length += norm(piece[leg + 1] - piece[leg])
        kept[i] = stamp(counts, piece, -1) * worth > length
        if kept[i]:
            stamp(counts, piece, 1)
    return kept
