import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.sim.rays import cast
from support.simulated import readings, simulate, wall_at


@given(st.integers(0, 10**6), st.floats(-7, 7), st.floats(-0.5, 0.5))
@settings(max_examples=60)
def test_rays_agree_with_shapely(seed, yaw, step):
    rng = np.random.default_rng(seed)
    origin, segments = rng.uniform(-1, 1, 2), rng.uniform(-4, 4, (5, 4))
    circles = rng.uniform([-4, -4, 0.05], [4, 4, 1], (4, 3))
    circles = circles[np.hypot(*(circles[:, :2] - origin).T) > circles[:, 2]]
    things = [
        *shapely.linestrings(segments.reshape(-1, 2, 2)),
        *(shapely.Point(x, y).buffer(r, 512) for x, y, r in circles),
    ]
    lengths, owners = cast(Pose(*origin, yaw), step, 20, 3.0, segments, circles)
    for index, (length, owner) in enumerate(zip(lengths, owners, strict=True)):
        ray = shapely.LineString(Pose(*origin, yaw + index * step).apply([[0, 0], [3, 0]]))
        hits = np.nan_to_num(
            shapely.distance(shapely.Point(origin), shapely.intersection(ray, things)), nan=math.inf
        )
        assert length == pytest.approx(hits.min(), abs=1e-3)
        assert owner == (hits.argmin() if length < math.inf else -1)


def test_no_ray_slips_through_a_corner():
    corners = np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    square = np.hstack([corners, np.roll(corners, -1, axis=0)])
    lengths, _ = cast(Pose(yaw=math.pi / 4), math.pi / 2, 4, 5.0, square, np.empty((0, 3)))
    assert lengths == pytest.approx([math.sqrt(2)] * 4)


def test_the_lidar_has_the_stated_mount_noise_and_dropouts():
    scans = readings(simulate(walls=wall_at(2.0)), "lidar", 300)
    ranges = np.array([scan.ranges for scan in scans])
    ahead = ranges[:, np.arange(-30, 31)]  # it is turned by pi, so its first beam points forward
    errors = (ahead - 2.084 / np.cos(np.radians(np.arange(-30, 31))))[np.isfinite(ahead)]
    assert errors.mean() == pytest.approx(0, abs=3e-4)
    assert errors.std() == pytest.approx(0.01, rel=0.03)
    assert np.isposinf(ahead).mean() == pytest.approx(0.01, rel=0.25)
    assert np.isposinf(ranges[:, 70:290]).all()  # beyond 5 m, or facing away
    assert scans[0].beams().points[:, 0] == pytest.approx(2.0, abs=0.05)


def test_what_is_too_near_reads_minus_infinity():
    (scan,) = readings(simulate(walls=wall_at(0.3)), "lidar", 1, range_min=0.5, dropouts=0.0)
    assert scan.ranges[0] == -math.inf
    assert scan.ranges[60] == pytest.approx(0.768, abs=0.04)
