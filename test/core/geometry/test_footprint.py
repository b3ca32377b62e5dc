import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.robot import Base
from robolab_ros.formats.robots import load_robot

CART = [[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]]


@settings(max_examples=40)
@given(st.lists(st.floats(0.1, 1.0), min_size=3, max_size=12), st.booleans())
def test_distances_to_a_star_shaped_body_are_shapelys(radii, clockwise):
    angles = np.linspace(0, -math.tau if clockwise else math.tau, len(radii), endpoint=False)
    corners = np.c_[np.cos(angles), np.sin(angles)] * np.c_[radii]
    body, oracle = Footprint.polygon(corners), shapely.Polygon(corners)
    points = np.vstack([np.random.default_rng(0).uniform(-1.5, 1.5, (200, 2)), corners * (0.3, 1), [0, 0]])
    sign = np.where(shapely.contains_xy(oracle, *points.T), -1, 1)
    assert body.distance(points) == pytest.approx(sign * oracle.exterior.distance(shapely.points(points)))
    assert body.inscribed_radius == pytest.approx(-body.distance([0, 0]))
    assert body.circumscribed_radius == pytest.approx(max(radii))
    assert body.shape().exterior.is_ccw
    assert Footprint.parse(body.text, 1.0) == body
    assert body.padded(0.05).distance(corners).max() < -0.05 + 1e-9


def test_the_gap_follows_the_heading():
    wall, cart = shapely.LineString([(1, -5), (1, 5)]), Footprint.polygon(CART)
    gaps = [cart.gap(Pose(0, 0, yaw), wall) for yaw in (0, math.pi / 2, math.pi)]
    assert gaps == pytest.approx([0.4, 0.75, 0.7])
    assert Footprint.disc(0.2).gap(Pose(), [wall, shapely.Polygon()]) == pytest.approx(0.8)
    assert cart.gap(Pose(), []) == math.inf


@pytest.mark.parametrize("text", ["", "[]", " [ ] "])
def test_no_corners_mean_the_disc(text):
    assert Footprint.parse(text, 0.2) == Footprint.disc(0.2)


def test_nav2s_spelling_is_read():
    text = "[ [.6, +0.25], [-0.3,0.25],\n [-3e-1, -0.25], [0.6, -0.25], [0.6, 0.25] ]"
    assert Footprint.parse(text, 0.2).bounds == (-0.3, -0.25, 0.6, 0.25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[0.1, 0.2]", "must list corners"),
        ("[[1, 1], [1, 0], [0, 0 1]]", "must list corners"),
        ("[[1, 1], [1, 0, 2], [0, 0], [0, 1]]", "must list corners"),
        ("[[1, 1], [1, 0]]", "at least 3"),
        ("[[1, 1], [-1, -1], [1, -1], [-1, 1]]", "cross itself"),
        ("[[1, 1], [1, nan], [0, 0]]", "finite"),
        ("[[300, 200], [-300, 200], [0, -200]]", "in metres"),
    ],
)
def test_a_bad_footprint_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Base(footprint=text)


@pytest.mark.parametrize("spelling", [CART, f"'{CART}'"])
def test_a_robot_files_footprint_replaces_its_radius(tmp_path, spelling):
    (tmp_path / "cart.yaml").write_text(f"base: {{footprint: {spelling}}}")
    robot = load_robot(tmp_path / "cart.yaml")
    assert robot.footprint == Footprint.polygon(CART)
    defaults = robot.defaults_for("driver")
    assert defaults["robot_radius"] == pytest.approx(0.65)
    assert Base.pick(defaults).body == robot.footprint
    assert replace(robot.base, footprint="[]", robot_radius=0.3).body == Footprint.disc(0.3)
