"""Sonar echoes, each explained by one short piece of wall. Lengths are in cells.

An echo comes from the nearest point of one surface that faces the sensor. So of all such pieces that fit the
reading, it is drawn as the one that best continues the walls of the other readings. As those change, it is
taken out and explained again (iterated conditional modes on a forward model).
"""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.jit import kernel
from robolab_ros.core.mapping._cone_model import first_wall

SUPPORT = 12  # a wall is followed this far to each side of a piece
_FADING = math.exp(-2 / SUPPORT)  # of the support, with each cell along the wall
_LONE_SUPPORT = 0.5  # that of a piece with no wall near it; a firm wall's cell gives 1
_HALF_FIRM = 5.0  # hits at which a cell gives half of that
_SHADOW = 0.25  # the share of the likelihood that a firm wall's cell takes from what lies behind it
_SLANT = 0.3  # rad from square on at which a wall still answers the cone's edge
_SLANTS, _MOST_DISTANCES = 11, 64  # tried for each echo
_REMEMBERED, _REVISED = 4096, 6  # echoes; how many of them are explained again with each new one


class Echo(NamedTuple):
    x: float  # the sensor, in the map frame
    y: float
    heading: float
    width: float  # rad
    nearest: float  # the wall lies between these two distances
    farthest: float
    sigma: float  # of its distance, about their middle
    weight: float  # log-odds for each cell of the piece


# An echo's row goes on with its piece: whether it is drawn, its middle, and the direction of its normal.
_WEIGHT, _DRAWN, _X, _Y, _NORMAL = range(len(Echo._fields) - 1, len(Echo._fields) + 4)


class Echoes:
    """The latest echoes. Older ones stay in the map as they were last explained."""

    def __init__(self) -> None:
        self._rows = np.zeros((_REMEMBERED, _NORMAL + 1))
        self._count = self._next_revised = 0

    def add(self, echo: Echo, log_odds: Floats, corner: Ints, hit_odds: float, limit: float) -> None:
        """Draw it into a grid whose cell [0, 0] is at `corner`, and which reaches `SUPPORT` beyond it."""
        due = [self._count % _REMEMBERED]
        self._rows[due[0]] = *echo, False, 0.0, 0.0, 0.0
        self._count += 1
        for _ in range(_REVISED):
            self._next_revised = (self._next_revised - 1) % min(self._count, _REMEMBERED)
            due.append(self._next_revised)
        _explain_anew(log_odds, (int(corner[0]), int(corner[1])), self._rows, np.array(due), hit_odds, limit)


@kernel
def _explain_anew(
    log_odds: Floats, corner: tuple[int, int], rows: Floats, due: Ints, hit_odds: float, limit: float
) -> None:
    for number in due:
        row = rows[number]
        if row[_DRAWN]:
            for cell in _cells(row, corner):
                log_odds[cell] -= row[_WEIGHT]
        row[_DRAWN] = row[_WEIGHT] > 0 and _choose_piece(log_odds, corner, row, hit_odds)
        if row[_DRAWN]:
            for cell in _cells(row, corner):  # what a full cell cannot take is lost, so that it can forget
                row[_WEIGHT] = min(row[_WEIGHT], max(limit - log_odds[cell], 0.0))
            for cell in _cells(row, corner):
                log_odds[cell] += row[_WEIGHT]


@kernel
def _cells(row: Floats, corner: tuple[int, int]) -> list[tuple[int, int]]:
    """The row and column of each cell of an echo's piece."""
    cos, sin = math.cos(row[_NORMAL]), math.sin(row[_NORMAL])
    return [
        (math.floor(row[_Y] + along * cos) - corner[1], math.floor(row[_X] - along * sin) - corner[0])
        for along in (-0.7, 0.0, 0.7)
    ]


@kernel
def _choose_piece(log_odds: Floats, corner: tuple[int, int], row: Floats, hit_odds: float) -> bool:
    """Write the likeliest piece into the row. False if known walls hide all that would fit."""
    x, y, heading, width = row[0] - corner[0], row[1] - corner[1], row[2], row[3]
    nearest, farthest, sigma = row[4], row[5], row[6]
    steps = min(math.ceil((farthest - nearest) / 0.7), _MOST_DISTANCES) | 1  # odd, to try the middle
    best = 0.0
    for k in range(_SLANTS):
        share = 2 * k / (_SLANTS - 1) - 1
        slant = share * (width / 2 + _SLANT)
        bearing = heading + min(max(slant, -width / 2), width / 2)  # of the wall's nearest point in the cone
        cos, sin = math.cos(bearing), math.sin(bearing)
        if first_wall(log_odds, (x, y), cos, sin, nearest) < nearest - 1:
            continue
        prior, normal = math.exp(-1.5 * share**2), (math.cos(heading + slant), math.sin(heading + slant))
        for step in range(steps):
            off = ((step + 0.5) / steps - 0.5) * (farthest - nearest)
            distance = (nearest + farthest) / 2 + off
            at = x + distance * cos, y + distance * sin
            score = prior * math.exp(-((off / sigma) ** 2) / 2) * _support(log_odds, at, normal, hit_odds)
            if score > best:
                best, row[_X], row[_Y], row[_NORMAL] = (
                    score,
                    at[0] + corner[0],
                    at[1] + corner[1],
                    heading + slant,
                )
            prior *= 1 - _SHADOW * _firmness(log_odds, at[0], at[1], hit_odds)
    return best > 0


@kernel
def _support(
    log_odds: Floats, at: tuple[float, float], normal: tuple[float, float], hit_odds: float
) -> float:
    """How much wall there is on the line through a point; the nearer, the more it counts."""
    support, weight = _LONE_SUPPORT + _firmness(log_odds, at[0], at[1], hit_odds), 1.0
    for along in range(1, SUPPORT + 1):
        dx, dy, weight = -along * normal[1], along * normal[0], weight * _FADING
        support += weight * _firmness(log_odds, at[0] + dx, at[1] + dy, hit_odds)
        support += weight * _firmness(log_odds, at[0] - dx, at[1] - dy, hit_odds)
    return support


@kernel
def _firmness(log_odds: Floats, x: float, y: float, hit_odds: float) -> float:
    """From 0 for a cell that is not a wall, to 1."""
    evidence = max(log_odds[int(y), int(x)], 0.0)
    return evidence / (evidence + _HALF_FIRM * hit_odds)
