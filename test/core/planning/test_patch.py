from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.methods import PathParameters, PathPlanner
from robolab_ros.core.planning.patch import plan_with_patch
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length

RADIUS = 0.17
ROOM = Grid(np.zeros((40, 60), np.int8), 0.1, Pose())
boxes = st.tuples(st.integers(8, 48), st.integers(0, 39), st.integers(1, 6), st.integers(1, 12))


def with_boxes(grid, boxes, value=100):
    cells = grid.cells.copy()
    for column, row, width, height in boxes:
        cells[row : row + height, column : column + width] = value
    return replace(grid, cells=cells)


@settings(max_examples=150)
@given(st.lists(boxes, max_size=6), st.lists(boxes, min_size=1, max_size=3), st.floats(-3, 3))
def test_new_obstacles_are_passed_as_a_new_graph_would(old, new, yaw):
    before = with_boxes(replace(ROOM, origin=Pose(3, -2, yaw)), old)
    after, ends = with_boxes(before, new), before.to_map([(3, 20), (57, 22)])
    path = plan_with_patch(Planner(before, PlannerParameters(RADIUS)), after, *ends)
    try:
        best = Planner(after, PlannerParameters(RADIUS)).plan(*ends)
    except NoPath:
        assert path is None
        return
    assert path_length(path) == pytest.approx(path_length(best), rel=1e-3)
    row, column = np.nonzero(after.occupied)
    solids = shapely.transform(shapely.box(column, row, column + 1, row + 1), after.to_map)
    assert shapely.distance(shapely.LineString(path), solids).min() > RADIUS - 1e-5
    assert path[[0, -1]] == pytest.approx(ends)


def test_floor_that_opens_takes_a_new_graph_only_where_it_could_shorten_the_path():
    before = with_boxes(ROOM, [(15, 0, 2, 10), (55, 35, 3, 3)])
    planner, ends = Planner(before), [(0.5, 0.5), (2.5, 0.5)]
    assert plan_with_patch(planner, with_boxes(before, [(15, 2, 2, 6)], 0), *ends) is None
    far = plan_with_patch(planner, with_boxes(before, [(55, 35, 3, 3)], 0), *ends)
    assert far == pytest.approx(planner.plan(*ends))


@pytest.mark.parametrize("goal", [(3.2, 2.0), (4.05, 2.0)], ids=["inside", "too near"])
def test_an_end_at_a_new_obstacle_takes_a_new_graph(goal):
    assert plan_with_patch(Planner(ROOM), with_boxes(ROOM, [(20, 10, 20, 20)]), (2.6, 2.0), goal) is None
    assert plan_with_patch(Planner(ROOM), with_boxes(ROOM, [(20, 10, 20, 20)]), (0.5, 2.0), goal) is None


def test_blockages_one_after_another_build_nothing_and_keep_the_margin_and_the_fences():
    fences, ends = Fences(walls={"north": [(3, 2.2), (3, 4)]}), [(0.5, 2), (5.5, 2)]
    planner = PathPlanner(ROOM, PathParameters(), fences)
    planner.plan(*ends)
    for box in (28, 15, 4, 8), (28, 11, 4, 4):
        planner = planner.with_map(with_boxes(planner.grid, [box]))
        path = planner.plan(*ends)
        assert not planner.disc._planners
        fresh = PathPlanner(planner.grid, PathParameters(), fences).plan(*ends)
        assert path_length(path) == pytest.approx(path_length(fresh), rel=1e-4)
    with pytest.raises(NoPath):
        planner.with_map(with_boxes(planner.grid, [(28, 0, 4, 12)])).plan(*ends)
