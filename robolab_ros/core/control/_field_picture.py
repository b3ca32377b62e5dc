"""The driver's potentials as grids to look at: from 0 up to 99, 100 where blocked, and unknown far off."""

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.potential_field import LogField
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import UNKNOWN, Grid

_COARSE = 60  # cells across
_BEYOND_ROBOT = 1.3  # times the robot's own cost; flooding the whole window would hold commands up


def draw_navigation_function(
    function: NavigationFunction, goal: Floats, stand_off: float, window: float
) -> Grid | None:
    """From the goal to a little beyond the robot, and at least half a window."""
    most = max(_BEYOND_ROBOT * function.cost_from_robot(goal, stand_off), window / 2)
    potential = function.potential(goal, stand_off, most)
    rows, columns = (np.flatnonzero(np.isfinite(potential).any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return None
    corner = function.corner + function.cell * np.array([columns[0], rows[0]])
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    levels = _levels(potential[box], 100)
    levels[np.isinf(potential[box]) & ~function.blocked[box]] = UNKNOWN
    return Grid(levels, function.cell, Pose(*corner))


def draw_log_field(field: LogField, robot: Pose, window: float) -> Grid | None:
    """Its sum is slow, so on a coarse grid over the middle of the window."""
    corner, cell = Pose(*robot.position - window / 3), window * 2 / 3 / _COARSE
    blank = Grid(np.zeros((_COARSE, _COARSE), np.int8), cell, corner)
    potential = field.value(blank.centres(blank.free)).reshape(_COARSE, _COARSE)
    return Grid(_levels(potential, 99), cell, corner) if np.isfinite(potential).any() else None


def _levels(potential: Floats, top_percentile: float) -> NDArray[np.int8]:
    finite = np.isfinite(potential)
    low, high = np.percentile(potential[finite], [0, top_percentile])
    levels = np.sqrt(np.clip((np.where(finite, potential, high) - low) / max(high - low, 1e-9), 0, 1))
    return np.where(finite, 99 * levels, 100).astype(np.int8)
