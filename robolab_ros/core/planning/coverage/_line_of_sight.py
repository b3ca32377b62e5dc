"""Whether a straight leg crosses a border, fast enough to ask inside a search."""

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.jit import kernel
from robolab_ros.core.planning.borders import Buckets

_TOUCH = 1e-9  # an area in square cells; within rounding of a border counts as crossing it


@kernel
def is_clear(walls: Buckets, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether the leg a-b stays off all borders. Row by row, it is tried on the buckets that it passes."""
    x0, y0 = (ax - walls.left) / walls.size, (ay - walls.bottom) / walls.size
    x1, y1 = (bx - walls.left) / walls.size, (by - walls.bottom) / walls.size
    if min(x0, y0, x1, y1) < 0 or max(x0, x1) >= walls.columns or max(y0, y1) >= walls.rows:
        return False
    rise = y1 - y0 if y1 != y0 else 1e-12
    # A border may reach a quarter of a bucket beyond the buckets that list it.
    for row in range(int(max(min(y0, y1) - 0.25, 0)), min(int(max(y0, y1) + 1.25), walls.rows)):
        enter = x0 + (x1 - x0) * min(max((row - 0.26 - y0) / rise, 0.0), 1.0)
        leave = x0 + (x1 - x0) * min(max((row + 1.26 - y0) / rise, 0.0), 1.0)
        first = row * walls.columns + int(max(min(enter, leave) - 0.25, 0))
        last = row * walls.columns + min(int(max(enter, leave) + 1.25), walls.columns)
        for place in range(walls.starts[first], walls.starts[last]):
            i = walls.members[place]
            px, py, qx, qy = (
                walls.segments[i, 0],
                walls.segments[i, 1],
                walls.segments[i, 2],
                walls.segments[i, 3],
            )
            if _straddles(ax, ay, bx, by, px, py, qx, qy) and _straddles(px, py, qx, qy, ax, ay, bx, by):
                return False
    return True


@kernel
def mark_clear(walls: Buckets, legs: Floats, clear: Mask) -> None:
    for i in range(len(legs)):
        clear[i] = is_clear(walls, legs[i, 0], legs[i, 1], legs[i, 2], legs[i, 3])


@kernel
def _straddles(
    ax: float, ay: float, bx: float, by: float, px: float, py: float, qx: float, qy: float
) -> bool:
    """Whether p and q are not both plainly on one side of the line through a and b."""
    p_side = (bx - ax) * (py - ay) - (by - ay) * (px - ax)
    q_side = (bx - ax) * (qy - ay) - (by - ay) * (qx - ax)
    return min(p_side, q_side) <= _TOUCH and max(p_side, q_side) >= -_TOUCH
