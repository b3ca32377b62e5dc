"""A potential without local minima: the cost of the cheapest route to the goal, on a grid round the robot."""

import math

import numpy as np

from robolab_ros.core._wavefront import wavefront
from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.jit import kernel

_TIGHTNESS_COST = 3.0  # a metre at the least allowed gap costs this much more than one in the open
_SAMPLES = 5  # across a cell whose centre is just too near an obstacle


class NavigationFunction:
    """What has not been seen counts as free. Points are in any one frame, in metres."""

    def __init__(self, obstacles: Floats, robot: Floats, settings: DriverParameters) -> None:
        self.cell = settings.cell_size
        self._settings, self._robot = settings, robot
        half = math.ceil(settings.window / self.cell)
        self.corner = (np.floor(robot / self.cell) - half) * self.cell
        points = (obstacles - self.corner) / self.cell  # from here on, lengths are in cells
        needed, preferred = settings.min_clearance / self.cell, settings.preferred_clearance / self.cell
        self._costmap = _costmap(points, 2 * half + 1, *self._in_cells(robot), needed, preferred)

    def route(self, goal: Floats, stand_off: float = 0.0) -> Floats | None:
        """The descent from the robot to the goal, or as near it as is allowed; None if there is none."""
        start = self._index(self._robot)
        costs, following = self._propagate(goal, stand_off, until=start)
        if math.isinf(costs.flat[start]):
            return None
        cells = _straightened(_descend(following, start), self._costmap)
        route = self.corner + cells * self.cell
        short_by = math.dist(route[-1], goal)
        if short_by <= stand_off + self.cell:  # end on the very place, not on a cell's centre
            route[-1] = goal + (route[-1] - goal) * min(stand_off / max(short_by, 1e-9), 2.0)
        return np.vstack([self._robot, route[min(1, len(route) - 1) :]])

    def potential(self, goal: Floats, stand_off: float = 0.0, most: float = math.inf) -> Floats:
        """The cost from every cell [row, column], in metres of open floor; inf where it is over `most`."""
        return self._propagate(goal, stand_off, -1, most)[0] * self.cell

    def cost_from_robot(self, goal: Floats, stand_off: float = 0.0) -> float:
        start = self._index(self._robot)
        return float(self._propagate(goal, stand_off, until=start)[0].flat[start]) * self.cell

    @property
    def blocked(self) -> Mask:
        """The cells where the body does not fit."""
        return np.isinf(self._costmap)

    def cost(self, route: Floats) -> float:
        """What a route would cost, in metres of open floor; inf if it is blocked."""
        return _route_cost((route - self.corner) / self.cell, self._costmap) * self.cell

    def fits_near(self, goal: Floats, stand_off: float = 0.0) -> bool:
        """Whether there is room for the robot at the goal, whether or not it can get there."""
        return len(self._sinks(goal, stand_off)[0]) > 0

    def _in_cells(self, point: Floats) -> tuple[float, float]:
        x, y = (point - self.corner) / self.cell
        return float(x), float(y)

    def _index(self, point: Floats) -> int:
        x, y = self._in_cells(point)
        return int(y) * len(self._costmap) + int(x)

    def _propagate(
        self, goal: Floats, stand_off: float, until: int, most: float = math.inf
    ) -> tuple[Floats, Ints]:
        return wavefront(self._costmap, *self._sinks(goal, stand_off), until, most / self.cell)

    def _sinks(self, goal: Floats, stand_off: float) -> tuple[Ints, Floats]:
        """The cells where a route may end, and what remains from each: round the goal, or else on the rim."""
        (x, y), size = self._in_cells(goal), len(self._costmap)
        reach = (stand_off + self._settings.goal_slack) / self.cell + 1
        inside = reach <= min(x, y) and max(x, y) < size - reach
        if inside:
            rows, columns = np.mgrid[int(y - reach) : int(y + reach) + 1, int(x - reach) : int(x + reach) + 1]
        else:
            side, rim = np.tile(np.arange(size), 2), np.repeat([0, size - 1], size)
            rows, columns = np.concatenate([side, rim]), np.concatenate([rim, side])
        remaining = np.hypot(columns + 0.5 - x, rows + 0.5 - y)
        usable = np.isfinite(self._costmap[rows, columns])
        if inside:
            usable &= remaining <= reach - 0.25
            usable &= remaining <= max(remaining[usable].min(initial=reach), stand_off / self.cell) + 0.25
        return (rows * size + columns)[usable], remaining[usable]


@kernel
def _costmap(
    points: Floats, size: int, robot_x: float, robot_y: float, needed: float, preferred: float
) -> Floats:
    """The cost of crossing each cell: 1 in the open, more near obstacles, inf where the body does not fit."""
    squared, nearest = np.full((size, size), preferred**2, np.float32), np.full((size, size), -1, np.int32)
    robot_gap = needed
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        robot_gap = min(robot_gap, math.hypot(x - robot_x, y - robot_y))
        for row in range(max(int(y - preferred), 0), min(int(y + preferred) + 1, size)):
            for column in range(max(int(x - preferred), 0), min(int(x + preferred) + 1, size)):
                distance = (column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2
                if distance < squared[row, column]:
                    squared[row, column], nearest[row, column] = distance, index
    costmap = np.ones((size, size), np.float32)
    for row in range(size):
        for column in range(size):
            if nearest[row, column] >= 0:
                gap = math.sqrt(squared[row, column])
                costmap[row, column] += _TIGHTNESS_COST * ((preferred - gap) / (preferred - needed)) ** 2
                # A robot that is already too near something may move, as long as it gets no nearer.
                beside_robot = math.hypot(column + 0.5 - robot_x, row + 0.5 - robot_y) < needed + 1
                least = robot_gap if beside_robot else needed
                if gap < least and (gap < least - 0.71 or _widest_gap(points, nearest, row, column) < least):
                    costmap[row, column] = math.inf
    costmap[int(robot_y), int(robot_x)] = min(costmap[int(robot_y), int(robot_x)], 1 + _TIGHTNESS_COST)
    return costmap


@kernel
def _widest_gap(points: Floats, nearest: Ints, row: int, column: int) -> float:
    """The most room anywhere in a cell, so that a door is not missed for lying between two cell centres."""
    widest, last = 0.0, len(nearest) - 1
    for sample in range(_SAMPLES**2):
        x, y = column + (sample % _SAMPLES + 0.5) / _SAMPLES, row + (sample // _SAMPLES + 0.5) / _SAMPLES
        gap = math.inf
        for near_row in range(max(row - 1, 0), min(row + 1, last) + 1):
            for near_column in range(max(column - 1, 0), min(column + 1, last) + 1):
                index = nearest[near_row, near_column]
                if index >= 0:
                    gap = min(gap, (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2)
        widest = max(widest, gap)
    return math.sqrt(widest)


def _descend(following: Ints, cell: int) -> Floats:
    cells = [cell]
    while (cell := following[cell]) >= 0:
        cells.append(cell)
    return np.column_stack(np.divmod(cells, math.isqrt(len(following)))[::-1]) + 0.5


@kernel
def _straightened(cells: Floats, costmap: Floats) -> Floats:
    """Without the grid's zigzags: a straight line replaces each stretch that costs no less than it."""
    kept, anchor = np.zeros(len(cells), np.bool_), 0
    kept[0] = True
    while anchor < len(cells) - 1:
        along, reached = 0.0, anchor + 1
        for end in range(anchor + 1, len(cells)):
            along += _line_cost(cells[end - 1], cells[end], costmap)
            if _line_cost(cells[anchor], cells[end], costmap) <= along:
                reached = end
            elif end > reached + 20:
                break
        kept[reached], anchor = True, reached
    return cells[kept]


@kernel
def _line_cost(start: Floats, end: Floats, costmap: Floats) -> float:
    length = math.hypot(end[0] - start[0], end[1] - start[1])
    steps, total = 2 * max(int(length), 1), 0.0
    for step in range(steps):
        share = (step + 0.5) / steps
        column, row = int(start[0] + share * (end[0] - start[0])), int(start[1] + share * (end[1] - start[1]))
        total += costmap[row, column] if min(row, column) >= 0 and max(row, column) < len(costmap) else 1.0
    return total * length / steps


@kernel
def _route_cost(route: Floats, costmap: Floats) -> float:
    total = 0.0
    for leg in range(len(route) - 1):
        total += _line_cost(route[leg], route[leg + 1], costmap)
    return total
