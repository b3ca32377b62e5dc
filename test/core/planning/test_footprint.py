import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity, box, union_all

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause
from robolab_ros.core.planning.footprint_planner import FootprintPlanner
from robolab_ros.core.planning.hybrid_astar import HybridAStar
from robolab_ros.core.planning.planner import NoPath, path_length
from support.planning import swept_gap

CART = Footprint.polygon([[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]])
FORKLIFT = Footprint.polygon(
    [[0.5, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.5, -0.2], [0.5, -0.1], [0.15, -0.1], [0.15, 0.1], [0.5, 0.1]]
)
HALL = box(-4, -3, 8, 3)
BAY = HALL.difference(box(-1.2, -0.48, 1.1, 0.48).difference(box(-2, -0.38, 1, 0.38)))


def doors(*spans):
    return HALL.difference(box(3, -3, 3.15, 3).difference(union_all([box(2, a, 4, b) for a, b in spans])))


def bend(width):
    return union_all([box(-2, -2, 1, 1), box(0, 0, 4, width), box(4 - width, 0, 4, 4), box(2, 3, 6, 6)])


def reversed_length(poses):
    legs = np.diff(poses[:, :2], axis=0)
    return -np.minimum(legs[:, 0] * np.cos(poses[:-1, 2]) + legs[:, 1] * np.sin(poses[:-1, 2]), 0).sum()


def wall_points(floor, search):
    return shapely.get_coordinates(floor.segmentize(search.point_spacing))


@pytest.mark.parametrize("width", [0.56, 0.75])
@pytest.mark.parametrize("turn", [0.0, 0.3])
def test_it_goes_through_the_middle_of_a_door_narrower_than_its_diagonal(width, turn):
    floor = affinity.rotate(doors((1, 1 + width)), turn, (0, 0), use_radians=True)
    goal = [*Pose(yaw=turn).apply([6, 0]), 1.0]
    path = FootprintPlanner(floor, CART).plan((0, 0, 2), goal)
    assert path[[0, -1]] == pytest.approx(np.array([[0, 0, 2], goal]))
    assert swept_gap(CART, path, floor) > 0.6 * (width - 0.5) / 2
    assert path_length(path[:, :2]) < 7.5


def test_on_open_floor_it_takes_the_corners_of_the_visibility_graph():
    planner = FootprintPlanner(doors((1, 2.8)), CART)
    assert np.array_equal(planner.plan((0, 0), (6, 0))[:, :2], planner.open_floor.plan((0, 0), (6, 0)))


def test_a_wide_door_nearby_is_preferred_to_a_narrow_one():
    path = FootprintPlanner(doors((-0.3, 0.3), (1, 2.8)), CART).plan((0, 0, 0), (6, 0))
    assert path[:, 1].max() > 1.6


def test_it_takes_a_bend_only_if_it_can_make_it():
    assert swept_gap(CART, FootprintPlanner(bend(0.85), CART).plan((-1, -1, 0), (4, 5)), bend(0.85)) > 0.03
    with pytest.raises(NoPath, match="bend that is too tight"):
        FootprintPlanner(bend(0.62), CART).plan((-1, -1, 0), (4, 5))


def test_it_finds_the_long_way_round_a_bend_that_it_cannot_make():
    floor = union_all([bend(0.62), box(-1.5, 0, -0.8, 4.5), box(-2, 3.5, 3, 5.5)])
    path = FootprintPlanner(floor, CART).plan((2, 0.31, 0), (4, 5))
    assert swept_gap(CART, path, floor) > 0.01 and path[:, 0].min() < -1


def test_it_reverses_out_of_a_bay_and_into_one():
    planner = FootprintPlanner(BAY, CART)
    for start, goal in (((0, 0, 0), (-3, 1.5)), ((-3, 1.5, 0), (0.3, 0, math.pi))):
        path = planner.plan(start, goal)
        assert 1 < reversed_length(path) < 3 and swept_gap(CART, path, BAY) > 0.08


def test_a_goal_where_the_body_does_not_fit_is_refused_or_moved():
    planner = FootprintPlanner(HALL, CART)
    assert planner.plan((0, 0, 0), (7.6, 0, math.pi))[-1, :2].tolist() == [7.6, 0]
    with pytest.raises(NoPath, match="does not fit at the goal") as failure:
        planner.plan((0, 0, 0), (7.6, 0, 0))
    assert failure.value.cause == Cause.GOAL_OCCUPIED
    moved = planner.plan((0, 0, 0), (7.6, 0, 0), tolerance=0.4)
    assert math.dist(moved[-1, :2], (7.6, 0)) <= 0.4 and swept_gap(CART, moved, HALL) > 0


def test_fences_are_walls_to_the_body():
    fences = Fences(walls={"low": [[3, -3], [3, 1]], "high": [[3, 1.7], [3, 3]]})
    path = FootprintPlanner(HALL, CART, fences=fences).plan((0, 0, 0), (6, 0))
    slits = shapely.multilinestrings(fences.segments.reshape(-1, 2, 2)).buffer(1e-6)
    assert swept_gap(CART, path, HALL.difference(slits)) > 0.05


def test_a_start_against_a_wall_gets_no_nearer_and_reverse_can_be_forbidden():
    search = HybridAStar(CART, 0.05)
    assert swept_gap(CART, search.search(wall_points(HALL, search), (7.395, 0, 0), (5, 1)), HALL) > 0.004
    assert search.search(wall_points(BAY, search), (0, 0, 0), (-3, 0), reverse=False) is None
    assert reversed_length(search.search(np.empty((0, 2)), (0, 0, 0), (-1, 0), reverse=False)) == 0


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.sampled_from([CART, FORKLIFT]))
def test_no_path_among_boxes_touches_one(seed, footprint):
    rows = np.random.default_rng(seed).uniform([1, -3, 0.02, 0.02, 0], [5, 2.5, 0.6, 1.2, 180], (12, 5))
    floor = HALL.difference(
        union_all([affinity.rotate(box(x, y, x + w, y + h), a) for x, y, w, h, a in rows])
    )
    roomy = [part for part in shapely.get_parts(floor.buffer(-0.5)) if part.contains(shapely.Point(-2, 0))]
    try:
        path = FootprintPlanner(floor, footprint).plan((-2, 0, 1), (7.2, 0))
    except NoPath:
        assert not roomy[0].contains(shapely.Point(7.2, 0))
    else:
        assert swept_gap(footprint, path, floor) > 0


def test_it_turns_where_it_stands_or_makes_room_to():
    planner = FootprintPlanner(BAY, CART)
    assert planner.plan((5, 0, 0), (5, 0, 1)).tolist() == [[5, 0, 0], [5, 0, 1]]
    path = planner.plan((0, 0, 0), (0, 0, math.pi))
    assert swept_gap(CART, path, BAY) > 0.05 and path[-1, :2].tolist() == [0, 0] and path[:, 0].min() < -1.3
