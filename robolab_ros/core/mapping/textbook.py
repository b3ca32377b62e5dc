"""Mapping from range sensors in the steps in which it is taught, in plain NumPy."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap, RangeReading

STEPS = ("points", "arcs", "gaussian", "fusion")
SIX_SIGMA = np.array([0.0214, 0.1359, 0.3413, 0.3413, 0.1359, 0.0214])  # a Gaussian's mass in each sigma
# The course does not say by how much the free wedge lightens a cell. At full weight, one reading that glances
# off a wall would undo three echoes from it, and the walls would vanish.
_FREE_WEIGHT = 0.08
_INCREMENT = 0.25  # cells between samples, so that no cell is skipped


class TextbookMap(OccupancyMap):
    """An `OccupancyMap` whose `add_range` takes one of the STEPS. Cells hold a certainty, -1 to 1."""

    def __init__(self, step: str, parameters: MapParameters | None = None) -> None:
        if step not in STEPS:
            raise InputError(f"there is no step '{step}': {suggest(step, STEPS)}")
        super().__init__(parameters)
        self.step = step

    def add_range(self, reading: RangeReading, sensor: Pose) -> None:
        p = self.parameters
        reach = min(reading.max_range, p.max_range)
        if reading.too_close or not reading.min_range <= reading.distance < reach:
            return  # it gives no distance
        apex = self._make_room(sensor.position, reading.distance * (1 + p.range_error))
        d = reading.distance / p.resolution
        r, a, weight = sensor_model(self.step, d, reading.field_of_view, p.range_error)
        column = (apex[0] + r * np.cos(sensor.yaw + a)).astype(int)
        row = (apex[1] + r * np.sin(sensor.yaw + a)).astype(int)
        # A temporary grid takes one sample for each cell, the highest. Adding them all would give speckle.
        box = self._log_odds[row.min() : row.max() + 1, column.min() : column.max() + 1]
        temporary = np.full(box.shape, -math.inf)
        np.maximum.at(temporary, (row - row.min(), column - column.min()), weight)
        box[:] = np.clip(box + np.nan_to_num(temporary, neginf=0.0), -1.0, 1.0)


def sensor_model(step: str, d: float, width: float, error: float) -> tuple[Floats, Floats, Floats]:
    """Samples of one reading `d` (cells): their ranges r, angles a from the axis, and weights."""
    if step == "points":
        return np.array([d]), np.zeros(1), np.ones(1)
    near, far = d * (1 - error), d * (1 + error)
    across, along = _shares(far * width), _shares(far - near)
    r, a = np.meshgrid(near + along * (far - near), (across - 0.5) * width)
    if step == "arcs":
        return r, a, np.ones(r.shape)
    by_angle, by_range = SIX_SIGMA[(6 * across).astype(int)], SIX_SIGMA[(6 * along).astype(int)]
    weight = np.outer(by_angle, by_range)
    if step == "gaussian":
        return r, a, weight
    # Nothing can be nearer than the arc, or it would have answered first.
    wedge_r, wedge_a = np.meshgrid(near * _shares(near), (across - 0.5) * width)
    lighter = -_FREE_WEIGHT * by_angle[:, None] * np.ones(wedge_r.shape)
    return np.hstack([wedge_r, r]), np.hstack([wedge_a, a]), np.hstack([lighter, weight])


def _shares(length: float) -> Floats:
    """Evenly spread values between 0 and 1, enough to sample that many cells."""
    count = 2 * math.ceil(length / _INCREMENT / 2) + 1
    return (np.arange(count) + 0.5) / count
