"""Mouths: the gaps that begin where a wall ends, and that the sensor has looked through."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.scan import Beams


class Mouth(NamedTuple):
    start: Floats  # (2,) at the end of the wall
    end: Floats  # (2,) further along the wall's line
    outward: Floats  # (2,) unit normal, away from the sensor

    @property
    def middle(self) -> Floats:
        return (self.start + self.end) / 2

    @property
    def width(self) -> float:
        return math.dist(self.start, self.end)


def find_mouths(beams: Beams, segments: Floats, narrowest: float, widest: float, slack: float) -> list[Mouth]:
    """A return within `slack` of a wall's line is on it. A gap abreast is listed from both jambs."""
    mouths = []
    for first, last in segments.reshape(-1, 2, 2) - beams.origin:
        along = (last - first) / math.dist(first, last)
        outward = np.array([along[1], -along[0]])
        for tip, sense in ((last, 1), (first, -1)):
            onward = sense * along
            beam = int((beams.directions @ tip).argmax())
            rays = beams.directions @ np.column_stack([onward, outward])
            ranges = np.where(beams.no_return, math.inf, beams.ranges)
            walk = (beam + sense * np.arange(1, len(rays))) % len(rays)
            walk = walk if beams.closed else walk[(walk - beam) * sense > 0]
            told = (beams.hit | beams.no_return)[walk]
            near, far = _gap(rays[walk], ranges[walk], told, tip @ onward, tip @ outward, narrowest, slack)
            if far - near <= widest and far > 0:  # beams thin out with distance: start from the nearer jamb
                foot = beams.origin + (tip @ outward) * outward
                mouths.append(Mouth(foot + near * onward, foot + far * onward, outward))
    return mouths


@kernel
def _gap(
    rays: Floats, ranges: Floats, told: Mask, tip: float, offset: float, narrowest: float, slack: float
) -> tuple[float, float]:
    """Where a gap begins and ends along the line y = offset, on from x = tip; NaN if there is none.

    `rays` are the unit vectors of the beams after the tip's, in order.
    """
    first = last = rim = math.nan  # of beams that went through: two crossings, and where the last ended
    deepest = 0.0
    for i in range(len(rays)):
        if rays[i, 1] <= 0:
            break
        if not told[i]:
            continue
        crossing, depth = offset * rays[i, 0] / rays[i, 1], ranges[i] * rays[i, 1] - offset
        if depth > slack:
            first, last, deepest = crossing if math.isnan(first) else first, crossing, max(deepest, depth)
            rim = ranges[i] * rays[i, 0]
        elif math.isnan(first):
            if depth < -slack:
                break
            tip = crossing
        elif depth > -4 * slack:
            far = max(ranges[i] * rays[i, 0], last)
            certain = last
            if last < rim < far + slack:  # the last beam through met the far jamb's side, and so places it
                certain = far = rim
            # From aside, the far jamb hides the depth; a niche is shallower even than that.
            in_view = (certain - first) * offset / max(abs(first), abs(certain), 1e-9)
            if certain - first >= narrowest and deepest >= min(narrowest, 0.7 * in_view):
                return (tip + first) / 2, (certain + far) / 2
            break
        else:  # something nearer hides the rest
            break
    return math.nan, math.nan
