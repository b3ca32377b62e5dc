import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.polygons import convex_hull, is_convex, signed_area, triangulate

points = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=14).map(np.array)
shifts = st.sampled_from([0.0, 5e6])


def round_their_middle(points):
    x, y = (points - (3.1, 2.9)).T
    return points[np.argsort(np.arctan2(y, x))]


@given(points, shifts)
def test_the_hull_is_shapelys(points, shift):
    hull, expected = convex_hull(points + shift), shapely.MultiPoint(points + shift).convex_hull
    assert set(map(tuple, hull)) == set(map(tuple, shapely.get_coordinates(expected)))
    assert signed_area(hull) == expected.area


@given(points, shifts, st.sampled_from([1, -1]))
def test_convexity_and_triangles_of_simple_polygons(points, shift, winding):
    corners = round_their_middle(points)[::winding] + shift
    polygon = shapely.Polygon(corners)
    assume(polygon.is_valid)
    assert is_convex(corners) == (polygon.area == polygon.convex_hull.area)
    triangles = triangulate(corners)
    assert min(map(signed_area, triangles)) > 0
    assert sum(map(signed_area, triangles)) == polygon.area
    assert shapely.union_all(shapely.polygons(triangles)).equals(polygon)


def test_a_star_is_neither_convex_nor_simple():
    star = [[0, 3], [2, -3], [-3, 1], [3, 1], [-2, -3]]
    assert not is_convex(star)
    with pytest.raises(InputError, match="cross itself"):
        triangulate(star)
