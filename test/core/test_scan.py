import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.limits import MAX_BEAMS
from robolab_ros.core.scan import Scan

DEGREE = math.radians(1)
angles = st.floats(-math.pi, math.pi)


def ranges_to_wall(origin, headings):
    """Along these headings to the wall x = 2."""
    return np.where(np.cos(headings) > 0.3, (2 - origin[0]) / np.cos(headings), math.inf)


@given(angles, angles, st.sampled_from([1, -1]), st.booleans(), st.integers(100, 400))
def test_every_sweep_and_mount_sees_the_same_wall_counter_clockwise(yaw, start, sense, upside_down, count):
    mount = Transform.from_pose(Pose(-0.08, 0.05, yaw), z=0.1, roll=math.pi * upside_down)
    pitch = sense * math.tau / count
    headings = yaw + (start + pitch * np.arange(count)) * (-1 if upside_down else 1)
    beams = Scan(ranges_to_wall(mount.translation, headings), start, pitch, 0.1, 10.0, mount=mount).beams()
    (x, y), (next_x, next_y) = beams.directions[:-1].T, beams.directions[1:].T
    assert beams.closed
    assert beams.hit.sum() > count / 3
    assert beams.points[:, 0] == pytest.approx(2.0)
    assert (x * next_y > y * next_x).all()


def test_a_tilted_sensor_gives_ranges_along_the_floor():
    mount = Transform.from_pose(Pose(), z=1.0, pitch=math.radians(60))
    assert Scan(np.array([2.0]), 0.0, DEGREE, mount=mount).beams().points == pytest.approx(np.array([[1, 0]]))


@pytest.mark.parametrize(
    ("reading", "kind"),
    [
        (1.0, "hit"),
        (np.float32(0.1), "hit"),
        (np.float32(5.1), "hit"),
        (0.0, "no_return"),
        (0.099, "no_return"),
        (5.2, "no_return"),
        (math.inf, "no_return"),
        (-math.inf, "too_close"),
        (math.nan, None),
    ],
)
def test_a_reading_is_of_one_kind_at_most_and_ends_somewhere(reading, kind):
    beams = Scan(np.array([reading]), 0.0, DEGREE, 0.1, 5.1).beams()
    assert [name for name in ("hit", "no_return", "too_close") if getattr(beams, name)[0]] == [kind] * bool(
        kind
    )
    assert np.isfinite(beams.ends).all()


def test_a_last_beam_that_repeats_the_first_stands_in_for_it():
    ranges = np.r_[0.0, np.ones(359), 2.0]
    beams = Scan(ranges, 0.0, DEGREE, 0.02, 5.0).beams()
    assert len(beams.points) == 360
    assert beams.points[0] == pytest.approx([2, 0])
    assert ranges[0] == 0


@pytest.mark.parametrize(
    ("count", "closed"), [(0, False), (1, False), (181, False), (359, True), (361, True)]
)
def test_only_a_full_turn_is_closed(count, closed):
    assert Scan(np.ones(count), 0.0, DEGREE).beams().closed == closed


def test_returns_from_the_robots_own_body_tell_nothing():
    beams = Scan(np.array([0.2, 0.2]), 0.0, math.pi, mount=Transform.from_pose(Pose(-0.084))).beams(0.17)
    assert beams.points == pytest.approx(np.array([[-0.284, 0]]))
    assert not beams.no_return.any()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"angle_min": math.nan}, "cannot start at nan"),
        ({"angle_increment": math.inf}, "step by inf"),
        ({"angle_increment": 0.0}, "other than 0"),
        ({"range_min": 2.0, "range_max": 1.0}, "cannot reach"),
        ({"ranges": np.ones(MAX_BEAMS + 1)}, "too many"),
    ],
)
def test_an_impossible_scan_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        Scan(**{"ranges": np.ones(5), "angle_min": 0.0, "angle_increment": DEGREE, **fields})
