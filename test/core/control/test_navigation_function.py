import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.control.potential_field import LogField

SETTINGS = DriverParameters(window=2.0)
START, GOAL = np.zeros(2), np.array([1.2, 0.3])
posts = st.lists(st.tuples(st.floats(-1, 1.5), st.floats(-1, 1)), min_size=1, max_size=40).map(np.array)


def away_from_the_ends(points):
    return points[np.minimum(np.hypot(*points.T), np.hypot(*(points - GOAL).T)) > 0.3]


@settings(max_examples=40)
@given(posts.map(away_from_the_ends))
def test_the_only_minimum_is_at_the_goal(obstacles):
    function = NavigationFunction(obstacles, START, SETTINGS)
    potential = function.potential(GOAL)
    lowest = np.isfinite(potential) & (potential <= ndimage.minimum_filter(potential, 3))
    places = function.corner + (np.argwhere(lowest)[:, ::-1] + 0.5) * function.cell
    assert len(places)
    assert np.hypot(*(places - GOAL).T).max() < function.cell


@settings(max_examples=40)
@given(posts.map(away_from_the_ends).filter(len))
def test_a_route_exists_when_shapely_finds_room_and_keeps_clear(obstacles):
    def connected(radius):
        free = shapely.box(-1.95, -1.95, 1.95, 1.95).difference(shapely.multipoints(obstacles).buffer(radius))
        return any(part.contains(shapely.multipoints([START, GOAL])) for part in shapely.get_parts(free))

    route = NavigationFunction(obstacles, START, SETTINGS).route(GOAL)
    if route is None:
        assert not connected(SETTINGS.min_clearance + 0.015)
    else:
        assert connected(SETTINGS.min_clearance - 0.02)
        assert (
            shapely.LineString(route).distance(shapely.multipoints(obstacles)) > SETTINGS.min_clearance - 0.05
        )


def test_the_classic_gradient_is_the_slope_of_the_classic_field():
    field = LogField(np.array([[0.5, -0.2, 0.5, 0.4]]), GOAL, SETTINGS)
    place, steps = np.array([0.1, 0.2]), 1e-6 * np.eye(2)
    slope = (field.value(place + steps) - field.value(place - steps)) / 2e-6
    assert np.allclose(field.gradient(place), slope, atol=1e-5)
    alone = LogField(np.empty((0, 4)), GOAL, SETTINGS)
    assert np.allclose(alone.value(START[None]), 12 * np.log(np.hypot(*GOAL)))
