import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.fencing import cut_beams, keepout_mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import cast_fan
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.scan import Scan

INF, NAN = math.inf, math.nan
# Whole coordinates, and rays every 45 degrees, make vertical, parallel, collinear and end-point cases common.
whole = st.integers(-3, 3)
COMPASS = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]


def by_shapely(origin, end, segments):
    ray = shapely.LineString([origin, end])
    shapes = [shapely.MultiPoint(np.reshape(segment, (2, 2))).convex_hull for segment in segments]
    hits = [hit for hit in shapely.intersection(ray, shapes) if not hit.is_empty]
    return min((hit.distance(shapely.Point(origin)) for hit in hits), default=INF)


@settings(max_examples=300)
@given(
    st.lists(st.tuples(*[whole] * 4), min_size=1, max_size=3),
    st.tuples(whole, whole),
    st.integers(-9, 9),
    st.sampled_from([1, -1]),
)
def test_degenerate_rays_agree_with_shapely(segments, origin, first, sense):
    eighth = math.pi / 4
    lengths, owners = cast_fan(
        *map(float, origin), first * eighth, sense * eighth, 9, np.array(segments, float), INF
    )
    ends = [np.add(origin, np.multiply(COMPASS[(first + sense * i) % 8], 8)) for i in range(9)]
    assert lengths == pytest.approx([by_shapely(origin, end, segments) for end in ends], abs=1e-9)
    assert ((owners < 0) == np.isinf(lengths)).all()


@settings(max_examples=40)
@given(
    st.integers(0, 2**32),
    st.sampled_from([0.0, math.pi]),
    st.floats(-0.3, 0.3).filter(lambda step: abs(step) > 1e-3),
)
def test_any_sweep_and_mount_agrees_with_shapely(seed, roll, step):
    random = np.random.default_rng(seed)
    segments, pose, first = (
        random.uniform(-5, 5, (8, 4)),
        Pose(*random.uniform(-3, 3, 3)),
        random.uniform(-7, 7),
    )
    scan = Scan(np.full(30, INF), first, step, 0.0, 4.0, mount=Transform.from_pose(pose, roll=roll))
    ends = pose.apply(4 * np.column_stack([np.cos(scan.angles), np.sin(scan.angles) * math.cos(roll)]))
    assert cut_beams(scan, segments) == pytest.approx(
        [by_shapely(pose[:2], end, segments) for end in ends], abs=1e-3
    )


def cut(readings, fence):
    scan = Scan(np.array(readings, np.float32), 0.0, 1e-6, 0.1, 5.0)
    return pytest.approx(cut_beams(scan, np.array([[fence, -1, fence, 1]], float)).tolist(), nan_ok=True)


def test_every_kind_of_no_return_gets_the_fences_range():
    assert cut([1, 3, INF, 0, 9, 0.05, NAN, -INF], 2.0) == [1, 2, 2, 2, 2, 2, 2, -INF]


def test_a_near_fence_never_vanishes_and_a_far_one_changes_nothing():
    assert cut([1, INF, 0], 0.01) == [0.1] * 3
    assert cut([1, INF, 0, 9], 6.0) == [1, INF, 0, 9]


def test_a_dead_sensor_stays_dead():
    assert cut([NAN, NAN], 2.0) == [NAN, NAN]


def test_a_tilted_beam_is_longer():
    scan = Scan(np.array([INF]), 0.0, 0.1, mount=Transform.from_pose(Pose(), pitch=math.pi / 3))
    assert cut_beams(scan, np.array([[2.0, -1, 2, 1]])) == pytest.approx([4.0])


def test_the_mask_has_no_diagonal_leak_and_marks_what_is_forbidden():
    square = np.array([[0, 0], [4, 0], [4, 4], [0, 4]])
    fences = Fences({"rope": [[-0.1, 0.3], [4.1, 3.3]]}, {"lab": square}, {"rug": square / 4 + (2.5, 0.5)})
    mask = keepout_mask(fences, 0.05, 1.0)
    assert ndimage.label(mask.free, np.ones((3, 3)))[1] == 2
    assert mask.values_at([[1, 3], [3, 1], [-0.9, 2], [4.9, 4.9]]).tolist() == [0, 100, 100, 100]
