"""The driver's search for a route down its field, beside scikit-image's on the same kind of grid."""

import numpy as np
from scipy import ndimage
from skimage.graph import route_through_array

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters


def baseline(obstacles, goal, settings):
    half = round(settings.window / settings.cell_size)
    free = np.ones((2 * half + 1,) * 2, bool)
    free[tuple((obstacles / settings.cell_size + half).astype(int).T)] = False
    gap = ndimage.distance_transform_edt(free) * settings.cell_size
    costs = 1 + 3 * (np.maximum(settings.preferred_clearance - gap, 0) / settings.comfort_margin) ** 2
    end = (goal / settings.cell_size + half).astype(int)
    return route_through_array(np.where(gap < settings.min_clearance, -1, costs), (half, half), end)


def row(window):
    settings, rng = DriverParameters(window=window), np.random.default_rng(0)
    goal = np.array([0.6, 0.3]) * window
    posts = rng.uniform(-0.9 * window, 0.9 * window, (round(2 * window**2), 2))
    posts = posts[np.minimum(np.hypot(*posts.T), np.hypot(*(posts - goal).T)) > 0.6]
    turns = np.linspace(0, 2 * np.pi, 20)
    obstacles = (posts[:, None] + 0.1 * np.column_stack([np.cos(turns), np.sin(turns)])).reshape(-1, 2)
    ours = cpu_seconds(lambda: len(NavigationFunction(obstacles, np.zeros(2), settings).route(goal)))
    theirs = cpu_seconds(lambda: baseline(obstacles, goal, settings), repeats=3)
    size = f"{(2 * window) ** 2:,.0f} m², {len(obstacles):,} points"
    return Row("driver: field and route", size, ours, "SciPy distance transform + scikit-image route", theirs)


def rows():
    return map(row, (8.0, 25.3))


if __name__ == "__main__":
    print_table(rows())
