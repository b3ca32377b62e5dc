"""From a binary grid to polygons: border tracing, then incremental line fitting."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy import ndimage

from robolab_ros.core.arrays import Floats, Mask

# The eight directions d, counter-clockwise from east.
_STEPS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))


def obstacle_borders(solid: Mask) -> list[Floats]:
    """The border points (n, 2) of each obstacle, counter-clockwise, in (column, row).

    They lie half a cell apart on the cells' outline. Through the centres, a thin wall would have no area.
    """
    borders: list[Floats] = []
    for corner, cells in _without_holes(solid):
        lattice = np.zeros(2 * np.array(cells.shape) + 1, bool)
        lattice[1::2, 1::2] = cells
        borders.append(corner + trace_border(ndimage.binary_dilation(lattice, np.ones((3, 3)))) / 2)
    return borders


def _without_holes(solid: Mask) -> Iterator[tuple[Floats, Mask]]:
    """Each connected obstacle and where it lies. One that encloses floor is cut open."""
    pending = [(np.zeros(2), solid)]
    while pending:
        corner, solid = pending.pop()
        labels = ndimage.label(solid)[0]
        for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
            cells, at = labels[rows, columns] == number, np.add(corner, (columns.start, rows.start))
            holes = np.flatnonzero((ndimage.binary_fill_holes(cells) & ~cells).any(axis=0))
            if len(holes):
                cut = holes[len(holes) // 2]
                pending += [(at, cells[:, :cut]), (np.add(at, (cut, 0)), cells[:, cut:])]
            else:
                yield at, cells


def trace_border(obstacle: Mask) -> Floats:
    """Moore-neighbour tracing of one obstacle, from its top left point and counter-clockwise."""
    grid = np.pad(obstacle, 1)
    top = int(np.flatnonzero(grid.any(axis=1))[-1])
    border, d = [(int(grid[top].argmax()), top)], 7  # d is the direction of the last step
    while True:
        x, y = border[-1]
        first = d + 7 if d % 2 == 0 else d + 6
        onward = [k % 8 for k in range(first, first + 8) if grid[y + _STEPS[k % 8][1], x + _STEPS[k % 8][0]]]
        d = onward[0] if onward else d
        point = x + _STEPS[d][0], y + _STEPS[d][1]
        if not onward or point == border[0]:
            return np.array(border, float) - 1
        border.append(point)


def fit_polygon(border: Floats, epsilon: float) -> Floats:
    """The corners of a simple polygon that passes within epsilon of all the border's points."""
    corners = fit_lines(np.vstack([border, border[:1]]), epsilon)[:-1]
    if epsilon and (len(corners) < 3 or not shapely.Polygon(corners).is_valid):
        # A thin obstacle has collapsed, or its two sides cross.
        return fit_polygon(border, epsilon / 2 if epsilon > 0.25 else 0.0)
    return corners


def fit_lines(points: Floats, epsilon: float) -> Floats:
    """The incremental algorithm: a line from p[a] grows to p[b] until a point between is too far from it."""
    vertices, a = [0], 0
    for b in range(2, len(points)):
        if _distances(points[a + 1 : b], points[a], points[b]).max(initial=0.0) > epsilon + 1e-9:
            a = b - 1
            vertices.append(a)
    return points[[*vertices, -1]]


def _distances(points: Floats, a: Floats, b: Floats) -> Floats:
    """To the segment, and not to its whole line, so that a border that doubles back is noticed."""
    t = np.clip((points - a) @ (b - a) / max(float((b - a) @ (b - a)), 1e-12), 0, 1)
    return np.hypot(*(points - a - t[:, None] * (b - a)).T)
