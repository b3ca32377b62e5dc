from pathlib import Path

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Cause
from robolab_ros.core.planning.methods import PathParameters, PathPlanner
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length

EXAMPLE = f"{Path(__file__).parents[3]}/examples/grid_planner.py:GridAStar"


def walled(floor=0, wall=100):
    cells = np.full((40, 60), floor, np.int8)
    cells[:30, 30] = wall
    return Grid(cells, 0.1)


@pytest.mark.parametrize("method", ["visibility_graph", "textbook", EXAMPLE])
def test_every_method_goes_round_a_wall_on_a_map_of_probabilities(method):
    path = PathPlanner(walled(8, 85), PathParameters(method=method)).plan((1, 1, 0), (5, 1))
    assert path[[0, -1]].tolist() == [[1, 1], [5, 1]]
    assert 6 < path_length(path) < 6.8 and path[:, 1].max() > 3.26


@pytest.mark.parametrize(
    ("body", "error", "message"),
    [
        ("return None", NoPath, "found none"),
        ("return 1 / 0", InputError, "failed: ZeroDivisionError"),
        ("return [1, 2, 3]", InputError, "rows of x, y"),
        ("return [start, start]", InputError, "from the start to the goal"),
    ],
)
def test_a_user_s_planner_that_goes_wrong_gets_one_message(tmp_path, body, error, message):
    file = tmp_path / "mine.py"
    file.write_text(f"class Mine:\n def __init__(self, *_): pass\n def plan(self, start, goal): {body}\n")
    with pytest.raises(error, match=message):
        PathPlanner(walled(), PathParameters(method=f"{file}:Mine")).plan((1, 1), (5, 1))


@pytest.mark.parametrize("origin", [Pose(), Pose(-3, 2, 0.7)])
def test_with_unknown_space_allowed_either_end_may_lie_past_the_edge_of_the_map(origin):
    grid = Grid(walled().cells, 0.1, origin)
    inside, beyond, far = origin.apply([[1, 2.5], [7, 2.5], [500, 0]])
    planner = Planner(grid, PlannerParameters(allow_unknown=True))
    for ends in ((inside, beyond), (beyond, inside)):
        assert 6.1 < path_length(planner.plan(*ends)) < 6.3
    closed = Grid(np.pad(grid.cells[1:-1, 1:-1], 1, constant_values=100), 0.1, origin)
    for strict, goal in (
        (Planner(grid), beyond),
        (planner, far),
        (Planner(closed, planner.parameters), beyond),
    ):
        with pytest.raises(NoPath) as failure:
            strict.plan(inside, goal)
        assert failure.value.cause == Cause.GOAL_OUTSIDE_MAP
