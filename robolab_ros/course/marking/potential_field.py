"""The cases of the exercise `potential_field`."""

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.course.case import Case, Wrong, compare
from robolab_ros.course.marking._shapes import convex_polygon, random_pose

_STEP = 0.1  # m


def _scene(case: Case) -> tuple[Floats, Floats, Floats]:
    """A start, a goal, and the points of two boxes, one of which is nearly in the way."""
    frame, side = random_pose(case.rng), (-1) ** case.number
    boxes = [convex_polygon(case.rng, centre, 0.25) for centre in ((1.0, 0.15 * side), (2.0, -0.9 * side))]
    rings = [shapely.LinearRing(box).interpolate(np.arange(30) / 30, normalized=True) for box in boxes]
    (start, goal), obstacles = frame.apply([(0, 0), (3, 0)]), frame.apply(shapely.get_coordinates(rings))
    case.draw("points", "scene", obstacles, "obstacle points")
    case.draw("points", "given", goal, "goal")
    return start, goal, obstacles


def _field(p: Floats, goal: Floats, obstacles: Floats) -> tuple[float, Floats]:
    """The potential is the real part of a sum of complex logarithms, whose derivative gives the gradient."""
    z, weights = (p - np.vstack([goal, obstacles])) @ (1, 1j), np.append(12, np.full(len(obstacles), -0.1))
    slope = weights @ (1 / z)
    return float((weights @ np.log(z)).real), np.array([slope.real, -slope.imag])


def potential(case: Case) -> None:
    p, goal, obstacles = _scene(case)
    case.draw("points", "yours", p, "p")
    answer = case.numbers(case.call(p, goal, obstacles), (), "a number")
    compare("The potential at p", answer, _field(p, goal, obstacles)[0])


def gradient(case: Case) -> None:
    p, goal, obstacles = _scene(case)
    expected = _field(p, goal, obstacles)[1]
    case.draw("line", "right", [p, p + expected])
    answer = case.numbers(case.call(p, goal, obstacles), (2,), "the gradient's x and y")
    case.draw("line", "yours", [p, p + answer])
    compare("The gradient", answer, expected)


def descend(case: Case) -> None:
    """Each step is judged from where the student's last one ended, so rounding cannot add up."""
    start, goal, obstacles = _scene(case)
    case.draw("points", "right", start, "start")
    path = case.numbers(case.call(start, goal, obstacles, _STEP), (None, 2), "a list of places")
    case.draw("line", "yours", path)
    if not len(path):
        raise Wrong("It returned no places.")
    compare("The first place", path[0], start)
    left = np.hypot(*(path - goal).T)
    for number, here in enumerate(path[:-1], 1):
        if left[number - 1] < _STEP:
            raise Wrong(f"It went on after step {number - 1}, which ended within a step of the goal.", 0)
        slope = _field(here, goal, obstacles)[1]
        compare(f"The place after step {number}", path[number], here - _STEP * slope / np.hypot(*slope))
    if left[-1] > _STEP and len(path) < 200:
        raise Wrong(f"It stopped after {len(path) - 1} steps, {left[-1]:.2f} m from the goal.", left[-1])


PARTS = [potential, gradient, descend]
