import pytest
import shapely

from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner
from robolab_ros.core.planning.planner import NoPath, path_length


def hall(*doors, length=6):
    """A wall along x = 5 with doors, each (middle, width), and a pillar before it."""
    wall = shapely.box(5, 0, 5.2, length)
    for middle, width in doors:
        wall -= shapely.box(4, middle - width / 2, 6, middle + width / 2)
    return shapely.box(0, 0, 10, length) - wall - shapely.box(2, 1, 3, 3)


def plan(floor, start=(1, 2), goal=(9, 2)):
    return shapely.LineString(MarginPlanner(floor, MarginParameters()).plan(start, goal))


def test_a_wide_door_is_preferred_and_gets_the_whole_margin():
    floor = hall((2, 0.4), (5, 1.0))
    assert plan(floor).distance(floor.boundary) == pytest.approx(0.27, abs=1e-3)


@pytest.mark.parametrize("width", [0.345, 0.37, 0.4, 0.5])
def test_a_narrow_door_is_passed_in_the_middle_and_the_margin_holds_elsewhere(width):
    floor = hall((4, width))
    line = plan(floor)
    assert line.distance(floor.boundary) >= max(0.17, width / 2 - 0.012)
    assert line.distance(shapely.box(2, 1, 3, 3)) > 0.25


def test_a_narrow_door_beats_a_very_long_way_round():
    assert path_length(shapely.get_coordinates(plan(hall((2, 0.45), (29, 1.0), length=30)))) < 12


def test_a_goal_may_be_inside_the_margin_but_not_inside_the_radius():
    floor = hall((4, 1.0))
    assert plan(floor, goal=(9.8, 2)).distance(floor.boundary) == pytest.approx(0.2)
    with pytest.raises(NoPath, match=r"needs 0\.17 m"):
        plan(floor, goal=(9.9, 2))


def test_a_hop_inside_the_margin_does_not_leave_it_first():
    assert plan(hall((4, 1.0)), start=(9.79, 2.05), goal=(9.8, 2)).length < 0.07
