"""The geometry that the behaviours do on every turn of their loop."""

import numpy as np

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.behaviours.nearby import Nearby

_STEP, _CLEARANCE, _CALLS = 0.03, 0.06, 20


def _try_each_degree(points):
    bearings = np.radians(np.arange(-90, 270))
    ends = _STEP * np.column_stack([np.cos(bearings), np.sin(bearings)])
    return bearings[np.argmax(np.linalg.norm(ends[:, None] - points, axis=2).min(axis=1) >= _CLEARANCE)]


def _row(count):
    along = np.linspace(-0.3, 0.07, count // 2)
    points = np.vstack(
        [np.column_stack([along, 0 * along - 0.06]), np.column_stack([0 * along + 0.07, -along])]
    )
    ours = cpu_seconds(
        lambda: [Nearby(points).first_opening(-np.pi / 2, 1, _STEP, _CLEARANCE) for _ in range(_CALLS)]
    )
    theirs = cpu_seconds(lambda: _try_each_degree(points))
    return Row(
        "wall following: the next heading",
        f"{count:,} points",
        ours / _CALLS,
        "trying each degree in NumPy",
        theirs,
    )


def rows():
    yield from map(_row, (200, 2000))


if __name__ == "__main__":
    print_table(rows())
