"""Whether a straight leg crosses a border, fast enough to ask inside a search."""

import numpy as np

from robolab_ros.core.arrays import Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets
from robolab_ros.core.planning.coverage._plane import Points, cross

_TOUCH = 1e-9  # an area in square cells; within rounding of a border counts as crossing it


@kernel
def is_clear(walls: Buckets, a: complex, b: complex) -> bool:
    """Whether the leg a-b stays off all borders. Row by row, it is tried on the buckets that it passes."""
    x0, y0 = (a.real - walls.left) / walls.size, (a.imag - walls.bottom) / walls.size
    x1, y1 = (b.real - walls.left) / walls.size, (b.imag - walls.bottom) / walls.size
    clear = min(x0, y0, x1, y1) >= 0 and max(x0, x1) < walls.columns and max(y0, y1) < walls.rows
    rise, segments = y1 - y0 if y1 != y0 else 1e-12, walls.segments
    # A border may reach a quarter of a bucket beyond the buckets that list it.
    row, top = int(max(min(y0, y1) - 0.25, 0)), min(int(max(y0, y1) + 1.25), walls.rows)
    while clear and row < top:
        enter = x0 + (x1 - x0) * min(max((row - 0.26 - y0) / rise, 0.0), 1.0)
        leave = x0 + (x1 - x0) * min(max((row + 1.26 - y0) / rise, 0.0), 1.0)
        first = row * walls.columns + int(max(min(enter, leave) - 0.25, 0))
        last = row * walls.columns + min(int(max(enter, leave) + 1.25), walls.columns)
        for place in range(np.uint64(walls.starts[first]), np.uint64(walls.starts[last])):
            i = np.uint64(walls.members[place])
            p, q = complex(segments[i, 0], segments[i, 1]), complex(segments[i, 2], segments[i, 3])
            if _straddles(a, b, p, q) and _straddles(p, q, a, b):
                clear = False
                break
        row += 1
    return clear


@kernel
def are_clear(walls: Buckets, starts: Points, ends: Points) -> Mask:
    clear = np.empty(len(starts), np.bool_)
    for i in range(len(starts)):
        clear[i] = is_clear(walls, starts[i], ends[i])
    return clear


@kernel
def _straddles(a: complex, b: complex, p: complex, q: complex) -> bool:
    """Whether p and q are not both plainly on one side of the line through a and b."""
    p_side, q_side = cross(b - a, p - a), cross(b - a, q - a)
    return (min(p_side, q_side) <= _TOUCH) & (max(p_side, q_side) >= -_TOUCH)
