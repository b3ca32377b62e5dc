"""The cases of the exercise `sensor_model`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats
from robolab_ros.course.case import Case, compare

# Indexed by `np.digitize`: before the first edge, the six slices, and beyond the last edge.
_WEDGES = np.array([0, 0.0214, 0.1359, 0.3413, 0.3413, 0.1359, 0.0214, 0])
_BANDS = np.append(-1, _WEDGES[1:])
_EDGES = np.linspace(-1, 1, 7)
_SHAPE, _RESOLUTION = (36, 44), 0.05


def _changes(offsets: NDArray[Any], d: float) -> Floats:
    """For cells at x + iy in the sensor's frame."""
    wedges, bands = (
        np.digitize(np.angle(offsets), 0.3 * _EDGES),
        np.digitize(abs(offsets), d + 0.15 * d * _EDGES),
    )
    return _WEDGES[wedges] * _BANDS[bands]


def _centres() -> NDArray[Any]:
    rows, columns = np.indices(_SHAPE) + 0.5
    return (columns + 1j * rows) * _RESOLUTION


def _compare_grids(case: Case, what: str, answer: Floats, expected: Floats) -> None:
    case.draw("cells", "yours", answer, "yours")
    row, column = np.unravel_index(np.abs(answer - expected).argmax(), _SHAPE)
    compare(f"{what} in row {row}, column {column}", answer[row, column], expected[row, column])


def cell_change(case: Case) -> None:
    offsets, d = _centres() - complex(*case.rng.uniform((0.1, 0.8), (0.2, 1))), case.rng.uniform(1.0, 1.6)
    case.draw("cells", "right", _changes(offsets, d), "correct")
    answers = [case.call(float(abs(offset)), float(np.angle(offset)), d) for offset in offsets.flat]
    changes = np.reshape([case.numbers(answer, (), "a number") for answer in answers], _SHAPE)
    _compare_grids(case, "The change", changes, _changes(offsets, d))


def update_grid(case: Case) -> None:
    """Earlier readings have left a nearly certain stripe. One beam in four looks along -x."""
    rng, grid = case.rng, np.zeros(_SHAPE)
    direction = rng.uniform(3.0, 3.14) if case.number % 4 == 1 else rng.uniform(-3, 3)
    d, place = rng.uniform(0.9, 1.1), complex(1.1, 0.9) - rng.uniform(0.5, 0.6) * np.exp(1j * direction)
    grid[17:19] = -0.9
    expected = np.clip(grid + _changes((_centres() - place) * np.exp(-1j * direction), d), -1, 1)
    case.draw("cells", "right", expected, "correct")
    answer = case.call(grid, _RESOLUTION, (float(place.real), float(place.imag), direction), d)
    _compare_grids(case, "The cell", case.numbers(answer, _SHAPE, f"the grid, of shape {_SHAPE}"), expected)


PARTS = [cell_change, update_grid]
