import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.triangulation import triangulate, trilaterate

ON_UNIT_CIRCLE = np.array([(math.cos(angle), math.sin(angle)) for angle in (0.3, 2.1, 4.4)])
angles = st.floats(-math.pi, math.pi)


def bearings(pose, beacons):
    return np.array([pose.bearing_to(beacon) for beacon in beacons])


def distances(place, beacons):
    return np.linalg.norm(np.asarray(beacons) - place, axis=1)


@given(st.floats(0, 1.8), angles, angles, st.sampled_from([0.01, 1.0, 100.0]), st.sampled_from([0, 5e6]))
def test_exact_in_any_order_inside_and_outside_at_any_scale(radius, direction, yaw, scale, origin):
    assume(not 0.8 < radius < 1.5)
    beacons = origin + scale * ON_UNIT_CIRCLE
    x, y = origin + scale * radius * np.array([math.cos(direction), math.sin(direction)])
    truth = Pose(x, y, yaw)
    for order in map(list, itertools.permutations(range(3))):
        found, _ = triangulate(beacons[order], bearings(truth, beacons[order]), max_dilution=50)
        assert truth.to(found) == pytest.approx((0, 0, 0), abs=1e-6 * max(scale, 1))


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("truth", [Pose(1.0, 0.0, 0.0), Pose(3.0, 0.0, 1.0), Pose(1.0, 1.0, math.pi)])
def test_exact_in_line_with_two_beacons(truth, order):
    beacons = np.array([(0.0, 0.0), (2.0, 0.0), (0.0, 2.0)])[list(order)]
    assert truth.to(triangulate(beacons, bearings(truth, beacons))[0]) == pytest.approx((0, 0, 0), abs=1e-6)


def test_beacons_in_a_row_will_do_for_bearings_but_not_for_distances():
    row, truth = [(0, 0), (1, 0), (2, 0)], Pose(0.7, 1.0, 2.0)
    assert triangulate(row, bearings(truth, row))[0] == pytest.approx(truth)
    with pytest.raises(JobFailed, match="circle"):
        triangulate(row, [0.0, 0.0, 0.0])
    with pytest.raises(JobFailed, match="in a line"):
        trilaterate(row, distances(truth.position, row))


@pytest.mark.parametrize("noise", [0.0, 0.005])
def test_refused_near_the_circle(noise):
    rng = np.random.default_rng(0)
    for direction in np.linspace(0, math.tau, 300):
        radius = rng.choice([0.99, 1.0, 1.01])
        truth = Pose(radius * math.cos(direction), radius * math.sin(direction), rng.uniform(-3, 3))
        if distances(truth.position, ON_UNIT_CIRCLE).min() > 0.3:
            with pytest.raises(JobFailed, match="circle"):
                triangulate(ON_UNIT_CIRCLE, bearings(truth, ON_UNIT_CIRCLE) + rng.normal(0, noise, 3))


def test_a_beacon_seen_on_the_wrong_side_is_refused():
    seen = bearings(Pose(0.1, 0.2, 0.3), ON_UNIT_CIRCLE) + np.array([math.pi, 0, 0])
    with pytest.raises(JobFailed, match="no place"):
        triangulate(ON_UNIT_CIRCLE, seen)


def test_covariances_are_those_of_the_errors():
    rng, truth = np.random.default_rng(1), Pose(0.4, -0.3, 1.0)
    seen, apart = bearings(truth, ON_UNIT_CIRCLE), distances(truth.position, ON_UNIT_CIRCLE)
    poses = [triangulate(ON_UNIT_CIRCLE, rng.normal(seen, 0.01))[0] for _ in range(1000)]
    stated = triangulate(ON_UNIT_CIRCLE, seen, 0.01)[1]
    assert np.cov(np.transpose(poses)) == pytest.approx(stated, abs=0.1 * stated.max())
    spreads = np.array([0.002, 0.01, 0.03])
    places = [trilaterate(ON_UNIT_CIRCLE, rng.normal(apart, spreads), spreads)[0] for _ in range(1000)]
    stated = trilaterate(ON_UNIT_CIRCLE, apart, spreads)[1]
    assert np.cov(np.transpose(places)) == pytest.approx(stated, abs=0.1 * stated.max())


@given(st.floats(-5, 5), st.floats(-5, 5), st.integers(3, 5), st.sampled_from([0, 5e6]))
def test_trilateration_is_exact(x, y, count, origin):
    beacons, place = (
        origin + np.array([(0, 0), (2, 0), (1, 3), (-2, 1), (4, 4)][:count]),
        origin + np.array([x, y]),
    )
    assert trilaterate(beacons, distances(place, beacons))[0] == pytest.approx(place, abs=1e-6, rel=0)


@pytest.mark.parametrize("locate", [triangulate, trilaterate])
@pytest.mark.parametrize(
    ("beacons", "measured", "cause"),
    [
        (ON_UNIT_CIRCLE[:2], [1, 2], "three or more"),
        (ON_UNIT_CIRCLE, [1, 2, math.nan], "finite"),
        (ON_UNIT_CIRCLE[[0, 1, 1]], [1, 2, 3], "same place"),
    ],
)
def test_bad_input(locate, beacons, measured, cause):
    with pytest.raises(InputError, match=cause):
        locate(beacons, measured)
