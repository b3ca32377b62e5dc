import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.polygons import convex_hull, gift_wrap
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length
from robolab_ros.core.planning.textbook.planner import TextbookPlanner
from robolab_ros.core.planning.textbook.vectorization import fit_lines, fit_polygon, obstacle_borders
from support.planning import free_squares, picture_grid


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=20))
def test_gift_wrapping_gives_the_same_hull_as_the_monotone_chain(points):
    assert np.array_equal(gift_wrap(points), convex_hull(points))


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from([0.2, 0.5, 0.8]))
def test_the_traced_polygons_hold_every_solid_cell_and_the_middle_of_no_free_one(seed, density):
    solid = np.random.default_rng(seed).random((7, 7)) < density
    polygons = [shapely.Polygon(fit_polygon(border, 0.0)) for border in obstacle_borders(solid)]
    assert all(polygon.is_valid and polygon.exterior.is_ccw for polygon in polygons)
    union, (y, x) = shapely.union_all(polygons), np.indices(solid.shape)
    assert np.array_equal(shapely.covers(union, shapely.box(x, y, x + 1, y + 1)), solid)
    assert np.array_equal(shapely.intersects_xy(union, x + 0.5, y + 0.5), solid)


def test_a_line_grows_until_a_point_is_too_far_from_it():
    points = np.array([[0, 0], [1, 0.2], [2, 0], [3, 0], [3, 1], [3, 2]], float)
    assert fit_lines(points, 0.3).tolist() == [[0, 0], [3, 0], [3, 2]]
    assert fit_lines(points, 0.1).tolist() == [[0, 0], [1, 0.2], [3, 0], [3, 2]]


@pytest.mark.parametrize(
    ("seed", "radius", "epsilon"), [(0, 0.0, 0), (1, 0.2, 0), (2, 0.3, 0), (3, 0.1, 0.2)]
)
def test_its_paths_are_safe_and_as_short_as_the_fast_planner_s(seed, radius, epsilon):
    random = np.random.default_rng(seed)
    grid = Grid(np.where(random.random((12, 12)) < 0.2, 100, 0).astype(np.int8), 1.0, Pose(3, -2, seed / 3))
    walls = free_squares(grid).boundary
    textbook = TextbookPlanner(grid, PlannerParameters(radius, fit_tolerance=epsilon))
    # Its grown obstacles lie between those of these two radii.
    lower, upper = (Planner(grid, PlannerParameters(r)) for r in (radius, 1.03 * radius + 2.1 * epsilon))
    centres = grid.centres(grid.free)
    centres = centres[upper.is_free(centres)]
    compared = 0
    for start, goal in random.choice(centres, (12, 2)):
        try:
            path = textbook.plan(start, goal)
        except NoPath:
            with pytest.raises(NoPath):
                upper.plan(start, goal)
            continue
        assert shapely.LineString(path).distance(walls) >= max(radius - 1e-6, 1e-7)
        assert path_length(path) >= 0.995 * path_length(lower.plan(start, goal))
        if (longest := upper.tree(start).lengths([goal])[0]) < np.inf:
            assert path_length(path) <= 1.005 * longest
            compared += 1
    assert compared >= 3


def test_it_keeps_to_fences_and_leads_a_robot_out_of_a_grown_obstacle():
    grid, wall = picture_grid("...... ...... ...... ......"), [[3, 0], [3, 3]]
    planner = TextbookPlanner(grid, PlannerParameters(0.3), Fences(walls={"rope": wall}))
    path = planner.plan((0.2, 1), (5, 1))
    assert path[1] == pytest.approx((0.3, 1), abs=0.03)
    assert shapely.LineString(path).distance(shapely.LineString(wall)) >= 0.3 - 1e-6
    for goal in ((3.1, 1), (9, 1)):
        with pytest.raises(NoPath, match="the goal"):
            planner.plan((1, 1), goal)
