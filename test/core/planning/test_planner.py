import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length
from robolab_ros.formats.maps import load_map
from support.planning import BruteForce, free_squares, picture_grid

ROOM = [[0, 0], [10, 0], [10, 6], [0, 6]]
BOX = [[4, 2], [6, 2], [6, 5], [4, 5]]
seeds = st.integers(0, 2**32)


def in_room(*obstacles, radius=0.3, **fences):
    return Planner.from_polygons(obstacles, PlannerParameters(radius), Fences(**fences), ROOM)


def check_against_brute_force(planner, floor, radius, random):
    """The oracle's arcs are chords, so it is run with a hair less and a hair more than the radius."""
    roomy, strict = floor.buffer(-max(radius, 1e-6), 8), floor.buffer(-radius * 1.002 - 1e-4, 16)
    oracle = BruteForce(roomy)
    points = random.uniform(*np.reshape(floor.bounds, (2, 2)), (200, 2))
    points = points[shapely.contains_xy(strict, *points.T)][:9]
    for start, goal in pairwise(points):
        try:
            path = planner.plan(start, goal)
        except NoPath:
            assert not any(
                part.covers(shapely.MultiPoint([start, goal])) for part in shapely.get_parts(strict)
            )
            continue
        assert path[[0, -1]].tolist() == [start.tolist(), goal.tolist()]
        line = shapely.LineString(path)
        assert floor.contains(line) and floor.boundary.distance(line) >= radius
        assert path_length(path) == pytest.approx(oracle.length(start, goal), rel=0.015 if radius else 1e-4)


@settings(max_examples=25)
@given(seeds, st.sampled_from([0.0, 0.13, 0.33, 0.48, 0.7, 1.1]), st.sampled_from([0.0, 0.7]))
def test_paths_on_random_grids_are_safe_and_shortest(seed, radius, yaw):
    random = np.random.default_rng(seed)
    cells = 100 * (random.random((12, 14)) < (0.3 if radius < 0.5 else 0.07)).astype(np.int8)
    grid = Grid(cells, 1.0, Pose(-3.0, 2.0, yaw))
    check_against_brute_force(Planner(grid, PlannerParameters(radius)), free_squares(grid), radius, random)


@settings(max_examples=25)
@given(seeds, st.sampled_from([0.0, 0.05, 0.3]))
def test_paths_among_overlapping_polygons_are_safe_and_shortest(seed, radius):
    random = np.random.default_rng(seed)
    triangles = random.uniform(0, (10, 6), (12, 1, 2)) + random.normal(0, 0.9, (12, 3, 2))
    floor = shapely.Polygon(ROOM).difference(shapely.union_all(shapely.polygons(triangles)))
    check_against_brute_force(in_room(*triangles, radius=radius), floor, radius, random)


def test_a_point_may_touch_a_wall_but_not_slip_between_cells_that_meet():
    planner = Planner(picture_grid("..#. .#.. ...."), PlannerParameters(0.0))
    assert path_length(planner.plan([1.5, 2.5], [2.5, 1.5])) == pytest.approx(2 + math.sqrt(2), abs=1e-4)
    assert path_length(planner.plan([0, 1], [4, 1])) == pytest.approx(4, abs=1e-4)
    for side in ([1.5, 2.5], [2.5, 1.5]):  # the very point where they meet opens both ways
        assert path_length(planner.plan([2, 2], side)) == pytest.approx(math.sqrt(0.5), abs=1e-4)


@pytest.mark.parametrize("slant", [0.0, 0.2, 0.6, 1.3])
def test_a_gap_is_open_if_and_only_if_it_is_wider_than_the_robot(slant):
    across = np.array([math.sin(slant), math.cos(slant)])

    def through(gap):
        low, high = (5, 3) - across * gap / 2, (5, 3) + across * gap / 2
        spikes = [[4, -1], [4.2, -1], low], [[6, 7], [5.8, 7], high]
        return in_room(*spikes).plan([1, 3], [9, 3])

    assert path_length(through(0.6001)) < 9
    with pytest.raises(NoPath, match="close every route"):
        through(0.5999)


def test_winding_repeats_collinear_corners_and_utm_change_nothing():
    expected = in_room(BOX).plan([1, 3], [9, 3])
    odd = np.array([[4, 5], [5, 5], [6, 5], [6, 5], [6, 2], [5, 2], [4, 2], [4, 5]])
    far = np.array([499_000.25, 5_000_000.5])
    planner = Planner.from_polygons([odd + far], PlannerParameters(0.3), boundary=ROOM + far)
    assert planner.plan(np.add(far, [1, 3]), np.add(far, [9, 3])) - far == pytest.approx(expected, abs=1e-5)


def test_a_polygon_map_needs_no_boundary_and_may_have_holes():
    yard = shapely.Polygon(ROOM, [BOX])
    planner = Planner.from_polygons([yard], PlannerParameters(0.0))
    assert path_length(planner.plan([-3, 4], [13, 4])) == pytest.approx(10 + 2 * math.sqrt(13), abs=1e-4)
    assert len(planner.plan([5, 3], [5, 4])) == 2
    with pytest.raises(NoPath):
        planner.plan([5, 3], [-3, 4])


def test_a_fence_gets_the_clearance_of_a_wall():
    expected = in_room(BOX).plan([1, 3], [9, 3])
    assert in_room(keepout={"box": BOX}).plan([1, 3], [9, 3]) == pytest.approx(expected, abs=1e-4)
    wall = [[5, 6], [5, 2]]
    path = in_room(walls={"rope": wall}).plan([1, 3], [9, 3])
    assert 0.3 <= shapely.LineString(path).distance(shapely.LineString(wall)) < 0.301


def test_allowed_areas_that_share_an_edge_are_one():
    allowed = {"west": [[0, 0], [5, 0], [5, 4], [0, 4]], "east": [[5, 0], [10, 0], [10, 4], [5, 4]]}
    planner = in_room(allowed=allowed)
    assert len(planner.plan([1, 3], [9, 3])) == 2
    with pytest.raises(NoPath, match="outside the allowed area"):
        planner.plan([1, 3], [9, 5])


@pytest.mark.parametrize("x", [3.9, 4.0])
def test_a_start_in_the_margin_or_on_an_edge_steps_straight_out(x):
    assert in_room(BOX).plan([x, 3], [9, 3])[:2].ravel() == pytest.approx([x, 3, 3.7, 3], abs=1e-4)


def test_the_way_out_of_the_margin_is_not_through_a_wall_or_a_narrow_door():
    planner = in_room([[5, 0], [5.01, 0], [5.01, 2.8], [5, 2.8]], [[5, 3.2], [5.01, 3.2], [5.01, 6], [5, 6]])
    for start in ([4.99, 1], [4.85, 3]):
        assert planner.plan(start, [1, 3])[1, 0] < start[0]
        with pytest.raises(NoPath):
            planner.plan(start, [9, 3])


def test_a_start_in_a_keepout_leaves_by_the_nearest_side():
    path = in_room(keepout={"rug": BOX}).plan([4.5, 3], [9, 3])
    assert path[1] == pytest.approx([3.7, 3], abs=1e-4)
    assert not shapely.LineString(path[1:]).intersects(shapely.Polygon(BOX))


def test_the_way_back_to_the_allowed_area_goes_round_obstacles():
    path = in_room(BOX, allowed={"east": [[6, 0], [10, 0], [10, 6], [6, 6]]}).plan([3, 3], [9, 3])
    assert shapely.LineString(path).distance(shapely.Polygon(BOX)) >= 0.3
    assert path_length(path) < 7.6


@pytest.mark.parametrize(
    ("start", "goal", "reason"),
    [
        ([5, 3], [1, 1], "start .* in an obstacle"),
        ([1, 1], [50, 1], "off the map"),
        ([1, 1], [3.9, 3], "0.1 m from"),
    ],
)
def test_no_path_says_why(start, goal, reason):
    with pytest.raises(NoPath, match=f"No path: .*{reason}"):
        in_room(BOX).plan(start, goal)


def test_a_robot_larger_than_the_room_has_no_path_and_bad_points_are_refused():
    for radius in (3.5, 500.0):
        with pytest.raises(NoPath):
            in_room(radius=radius).plan([5, 3], [5, 3.1], tolerance=1.0)
    with pytest.raises(InputError, match="finite"):
        in_room().plan([math.nan, 0], [1, 1])


def test_the_tree_agrees_with_single_queries():
    planner, goals = in_room(BOX), [[9, 3], [2, 2], [9, 5.5], [5, 3]]
    expected = [path_length(planner.plan([1, 3], goal)) for goal in goals[:3]]
    assert planner.tree([1, 3]).lengths(goals) == pytest.approx([*expected, math.inf])


def test_weights_send_the_path_round_the_dear_side_and_may_be_one_way():
    planner = in_room(BOX)

    def eastward_toll(legs):
        lengths = np.hypot(*(legs[:, 2:] - legs[:, :2]).T)
        return lengths * np.where((legs[:, 1] < 2) & (legs[:, 2] > legs[:, 0]), 10, 1)

    weighted = planner.weighted(eastward_toll)
    assert weighted.plan([1, 3], [9, 3])[:, 1].max() > 5
    assert weighted.tree([1, 3]).path([9, 3])[:, 1].max() > 5
    assert weighted.plan([9, 3], [1, 3])[:, 1].max() == planner.plan([1, 3], [9, 3])[:, 1].max() == 3
    with pytest.raises(NoPath, match="infinite"):
        planner.weighted(lambda legs: np.full(len(legs), math.inf)).plan([1, 3], [9, 3])
    with pytest.raises(InputError):
        planner.weighted(lambda legs: -np.ones(len(legs)))


def test_arena_has_the_known_lengths(data):
    planner = Planner(load_map(data / "planning/arena.yaml"), PlannerParameters(0.0))
    queries = np.loadtxt(data / "planning/arena.csv", delimiter=",", skiprows=1)
    assert [path_length(planner.plan(q[:2], q[2:4])) for q in queries] == pytest.approx(
        queries[:, 4], rel=1e-4
    )
