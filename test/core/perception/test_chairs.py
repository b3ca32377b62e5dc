import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.chair import LEGS
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.blobs import BlobParameters
from robolab_ros.core.perception.chairs import find_legs, find_tags, fit_chair, without_chair
from support.simulated import readings, simulate, wall_at


def legs_seen(simulation):
    beams = readings(simulation, "lidar", 1)[0].beams()
    return find_legs(beams.points, beams.origin)


@given(st.floats(0.55, 2.0), st.floats(-0.5, 0.5), st.floats(-math.pi, math.pi))
@settings(max_examples=25)
def test_the_legs_give_the_chairs_middle(x, y, yaw):
    simulation = simulate("pioneer", chairs=(Pose(x, y, yaw),), walls=wall_at(x + 0.4))
    assert fit_chair(legs_seen(simulation), np.array([x + 0.07, y - 0.05])) == pytest.approx(
        [x, y], abs=0.025
    )


def test_a_wall_or_a_lone_post_is_no_chair():
    simulation = simulate("pioneer", walls=wall_at(1.2), circles=np.array([[0.8, 0, 0.02]]))
    assert fit_chair(legs_seen(simulation), np.array([1.0, 0.0])) is None


@pytest.mark.parametrize(("distance", "brightness"), [(0.8, 1.0), (2.0, 0.3), (4.0, 1.0)])
def test_a_tags_size_gives_its_distance(distance, brightness):
    chair = Pose(yaw=0.15) @ Pose(distance, 0, 0.6)
    image = readings(simulate("pioneer", chairs=(chair,), brightness=brightness), "camera", 1)[0]
    tags = find_tags(image[..., 2::-1], 0.85, BlobParameters())
    (middle,) = tags.middles
    assert Pose().bearing_to(middle) == pytest.approx(0.15, abs=0.006)
    assert math.hypot(*middle) == pytest.approx(distance, abs=0.02 + 0.04 * distance**2)
    if distance < 1:
        assert tags.legs[0] == pytest.approx(chair.apply(LEGS[0]), abs=0.05)


def test_only_the_chairs_returns_leave_the_scan():
    (scan,) = readings(simulate("pioneer", chairs=(Pose(0.54),), walls=wall_at(1.0)), "lidar", 1)
    ranges = without_chair(scan, np.array([0.54, 0]), math.nan)
    assert np.array_equal(np.isnan(ranges), scan.ranges < 0.75)
    assert np.isnan(ranges).sum() > 20
