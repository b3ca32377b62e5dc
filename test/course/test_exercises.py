"""For each exercise: the solution passes, and the blank, empty work and typical mistakes do not."""

import re

import pytest

from robolab_ros.course.handouts import EXERCISES, script
from robolab_ros.course.marks import Marks, cases_of, try_case, try_cases

# A piece of the solution, what a student writes instead, and words of the sentence that they then get.
MISTAKES = {
    "kinematics": [
        ("(right - left)", "(left - right)", "the pose should be"),
        ("abs(turn) < 1e-9", "False", "ZeroDivisionError"),
        ("abs(turn) < 1e-9", "True", "the pose should be"),
        ("turn = (turn + math.pi) % math.tau - math.pi", "pass", "your spin"),
        ("math.atan2(dy, dx)", "math.atan(dy / dx)", "your spin"),
    ],
    "wall_following": [
        ("(-0.04, 0.04)", "(0.04, -0.04)", "The robot|of the way round"),
        ("return PIVOT_RIGHT", "return STRAIGHT", "lost the wall"),
        ("(0.055 if mode == SPIN_LEFT else 0.03)", "0", "touched the wall"),
        ("    return STRAIGHT\n", "", "returned None"),
    ],
    "bug2": [
        ("abs(cross)", "cross", "The distance should be"),
        ("if nearer and ", "if steps > 5 and ", "no nearer to the goal"),
        (" and distance_from_line(here, start, goal) < STEP", "", "away from the line"),
        ("    return False", "    pass", "still going"),
        ("steps > 5 and math.dist(here, hit) < STEP", "math.dist(here, hit) < 2 * STEP", "from the goal"),
    ],
    "triangulation": [
        ("1 / math.tan(alpha2 - alpha1)", "math.tan(alpha2 - alpha1)", "The position should be"),
        ("return x2 + k", "return k", "The position should be"),
        ("abs(d) < 1e-6", "False", "must return None|ZeroDivisionError"),
        ("- bearing", "+ bearing", "The heading should be"),
    ],
    "virtual_wall": [
        ("+ dy * math.sin(theta), -dx", "- dy * math.sin(theta), dx", "The point should be"),
        ("0 <= offset / across <= 1", "True", "The reading at"),
        (" and t >= 0", "", "The reading at"),
        ("min(reading, t)", "t", "should be 0.3"),
        ("abs(offset) < 1e-9", "False", "at 0 degrees"),
    ],
    "sensor_model": [
        ("-P[i] if j < 0", "0.0 if j < 0", "The change in row"),
        ("j = math.floor(", "j = int(", "The change in row"),
        ("a = (a + math.pi) % math.tau - math.pi", "pass", "The cell in row"),
        ("] += cell_change", "] = cell_change", "The cell in row"),
        ("np.clip(grid, -1, 1)", "grid", "should be -1"),
    ],
    "line_fitting": [
        (" / np.linalg.norm(b - a)", "", "The distance of point"),
        ("append(b - 1)", "append(b)", "too far"),
        ("[*corners, len(points) - 1]", "corners", "the last point"),
        ("best, most = (a, b), inliers", "best = a, b", "as inliers"),
    ],
    "growing_obstacles": [
        ("(p[0] - h[0]) < 0", "(p[0] - h[0]) > 0", "clockwise"),
        ("return hull", "return [*hull, e]", "only once"),
        ("radius / math.cos(math.pi / n)", "radius", "A side is"),
        ("math.cos(math.pi / n)", "math.cos(math.tau / n)", "is enough"),
    ],
    "shortest_path": [
        ("if all(is_clear", "if any(is_clear", "not clear"),
        ("return max(turns) <= 0 or min(turns) >= 0", "return False", "missing"),
        ("weight[v] + length < weight[u]", "weight[u] == math.inf", "length should be"),
        ("path[::-1]", "path", "must begin with the start"),
        ("weight[goal] == math.inf", "False", "KeyError"),
    ],
    "particle_filter": [
        ("ahead = distance *", "ahead = -distance *", "-1.00 times"),
        ("ahead = distance *", "ahead = 0 *", "0.00 times"),
        ("(2, len(particles))", "(2, 1)", "times as far"),
        ("turn * (1 + u2)", "turn * (1 + u1)", "Draw each by itself"),
        ("((1 - tolerance) * reading < expected) & ", "", "are bad"),
        ("good[np.arange(count) % len(good)]", "np.repeat(good, count // len(good), 0)", "instead of"),
    ],
    "potential_field": [
        ("- REPULSION * peaks", "+ REPULSION * peaks", "The potential at p"),
        ("np.sum((p - goal) ** 2)", "np.linalg.norm(p - goal)", "The gradient should be"),
        ("path[-1] - step", "path[-1] + step", "The place after step 1"),
        (" / np.linalg.norm(slope)", "", "The place after step 1"),
    ],
    "spanning_tree": [
        (", (x, y - 1), (x - 1, y):", ":", "misses"),
        ("(x - 1, y):", "(x - 1, y), (x + 1, y + 1):", "share a side"),
        ("visited.add(neighbour)", "pass", "RecursionError"),
        ("[*coverage_path(edges, child), start]", "coverage_path(edges, child)", "no edge"),
    ],
}


def functions_of(source):
    names = {"__name__": "submission"}
    exec(source, names)
    return names


def marks_of(exercise, source, seed=0):
    return Marks(list(try_cases(exercise, functions_of(source), seed)))


@pytest.mark.parametrize("exercise", EXERCISES)
@pytest.mark.parametrize(
    "seeds", [[0], pytest.param(range(1, 60), marks=pytest.mark.slow)], ids=["0", "many"]
)
def test_the_solution_passes(exercise, seeds):
    for seed in seeds:
        marks = marks_of(exercise, script(exercise, solved=True), seed)
        assert marks.score == 100, (seed, marks.sentence)


@pytest.mark.parametrize("exercise", EXERCISES)
def test_the_blank_and_empty_work_score_nothing(exercise):
    blank = script(exercise)
    assert "SOLUTION" not in blank and "$$" in blank and len(MISTAKES[exercise]) >= 3
    marks = marks_of(exercise, blank)
    assert marks.score == 0 and "not been written" in marks.sentence and marks.worst.sketch
    # Functions that hand back nothing, a constant, or what they were given.
    answers = [lambda *_, value=value: value for value in (None, [], False)]
    for answer in [*answers, lambda *given: given[0], lambda *given: given[1:3]]:
        for part, number in cases_of(exercise)[1::4]:
            assert try_case(part, number, {part.__name__: answer}, 0).complaint


@pytest.mark.parametrize(
    ("exercise", "right", "wrong", "words"), [(name, *each) for name in EXERCISES for each in MISTAKES[name]]
)
def test_a_typical_mistake_fails_and_is_described(exercise, right, wrong, words):
    solution = script(exercise, solved=True)
    assert solution.count(right) == 1
    outcomes = try_cases(exercise, functions_of(solution.replace(right, wrong)), 0)
    assert any(re.search(words, outcome.complaint) for outcome in outcomes)
