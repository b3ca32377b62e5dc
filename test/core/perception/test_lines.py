import dataclasses
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.perception.lines import METHODS, LineParameters, extract_shapes
from robolab_ros.core.scan import Scan
from support.rooms import box, bucket_in_view, look, random_room, score_segments

ROOM = box(-1, -1.5, 2, 1)
WALL = [[1, -1, 1, 1]]  # across the seam
every_method = pytest.mark.parametrize("method", METHODS)


def shapes_of(scan, **parameters):
    return extract_shapes(scan.beams(), LineParameters(**parameters))


@every_method
def test_nearly_every_wall_is_found_and_nearly_no_segment_is_false(method):
    rng, tally = np.random.default_rng(0), Counter()
    for _ in range(40):
        walls = random_room(rng)
        scan, owners = look(walls, rng=rng)
        tally += score_segments(shapes_of(scan, method=method).segments, walls, scan, owners)
    assert tally["found"] > 0.97 * tally["stretches"] > 200
    assert tally["false"] < 0.02 * tally["segments"]


@every_method
@given(x=st.floats(-0.5, 1.5), y=st.floats(-1, 0.5), yaw=st.floats(-math.pi, math.pi))
def test_a_room_is_four_walls_with_the_sensor_on_their_left(method, x, y, yaw):
    pose = Pose(x, y, yaw)
    segments = shapes_of(look(ROOM, pose)[0], method=method).segments
    found = pose.apply(segments.reshape(-1, 2)).reshape(-1, 4)
    assert len(found) == 4
    assert np.abs(found[:, None] - ROOM).max(axis=2).min(axis=0).max() < 0.25  # the beams' spacing at worst


def test_the_mount_and_the_sense_of_the_sweep_are_applied():
    scan = look(WALL)[0]
    mount = Transform.from_pose(Pose(-0.1, 0, math.pi), roll=math.pi)
    turned = dataclasses.replace(scan, angle_increment=-scan.angle_increment, mount=mount)
    assert shapes_of(turned).segments == pytest.approx(np.array([[-1.1, 1, -1.1, -1]]), abs=0.04)


@pytest.mark.parametrize("empty", [0.0, math.inf, math.nan, -math.inf, 5.2, 0.019])
def test_no_return_makes_no_shape_however_it_is_written(empty):
    scan = look(WALL)[0]
    scan.ranges[np.isinf(scan.ranges)] = empty
    assert shapes_of(scan).segments == pytest.approx(np.array(WALL), abs=0.04)
    scan.ranges[:] = empty
    assert shapes_of(scan).segments.shape == (0, 4)
    assert shapes_of(scan).circles.shape == (0, 3)


def test_a_wall_is_bridged_where_most_beams_drop_out():
    scan = look([[0.5, -0.4, 0.5, 0.4]], rng=np.random.default_rng(0), dropout=0.8)[0]
    (length,) = shapes_of(scan).lengths
    assert length > 0.6


@every_method
def test_stray_returns_do_not_break_a_wall(method):
    scan = look(WALL, rng=np.random.default_rng(0))[0]
    scan.ranges[[10, 25, 26, 340]] = 4.0, 0.3, 0.3, 0.9
    assert shapes_of(scan, method=method).segments == pytest.approx(np.array(WALL), abs=0.04)


@pytest.mark.parametrize("behind", [[], [[3, -3, 3, 3]]])
def test_a_door_is_not_bridged(behind):
    segments = shapes_of(look([[1, -1, 1, -0.2], [1, 0.2, 1, 1], *behind])[0]).segments
    assert np.count_nonzero(segments[:, 0] < 2) == 2


def test_the_stated_uncertainty_is_the_real_scatter():
    rng = np.random.default_rng(0)
    found = [shapes_of(look([[2, -0.5, 2, 1.5]], rng=rng)[0]) for _ in range(400)]
    found = [shapes for shapes in found if len(shapes.segments) == 1]
    x1, y1, x2, y2 = np.vstack([shapes.segments for shapes in found]).T
    assert len(found) > 390
    assert np.std((x1 + x2) / 2) == pytest.approx(np.mean([s.offset_sigmas for s in found]), rel=0.15)
    assert np.std((x2 - x1) / (y2 - y1)) == pytest.approx(np.mean([s.angle_sigmas for s in found]), rel=0.15)


def test_a_sensor_noisier_than_stated_still_gives_whole_walls():
    rng = np.random.default_rng(0)
    assert np.median([len(shapes_of(look(ROOM, rng=rng, noise=0.025)[0]).segments) for _ in range(20)]) == 4


@pytest.mark.parametrize(("distance", "share"), [(0.3, 0.9), (1.0, 0.9), (1.5, 0.8), (2.0, 0.45)])
def test_a_bucket_is_found_among_boxes(distance, share):
    rng, errors = np.random.default_rng(0), []
    for _ in range(30):
        walls, bucket = bucket_in_view(rng, distance)
        errors += [math.dist(c, bucket) for c in shapes_of(look(walls, circles=[bucket], rng=rng)[0]).circles]
    assert len(errors) >= share * 30
    assert max(errors) < 0.06


def test_a_circle_is_not_also_segments():
    shapes = shapes_of(look([], circles=[(0.6, 0, 0.25)])[0])
    assert shapes.circles == pytest.approx(np.array([[0.6, 0, 0.25]]), abs=1e-3)
    assert len(shapes.segments) == 0


def test_a_bucket_that_touches_a_wall_is_found():
    shapes = shapes_of(look([[1, -2, 1, 2]], circles=[(0.85, 0.6, 0.15)], rng=np.random.default_rng(0))[0])
    assert shapes.circles == pytest.approx(np.array([[0.85, 0.6, 0.15]]), abs=0.02)


@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_box_of_the_buckets_size_is_hardly_ever_a_circle(noise):
    rng, false = np.random.default_rng(0), 0
    for _ in range(1000):
        place = Pose(rng.uniform(0.5, 2.5), rng.uniform(-0.1, 0.1), rng.uniform(0, math.pi))
        scan = look(box(-0.1, -0.125, 0.1, 0.125), place.inverse(), rng=rng, noise=noise)[0]
        false += len(shapes_of(scan).circles)
    assert false <= (5 if noise else 0)


def test_the_inside_of_a_round_room_is_not_a_circle():
    assert len(shapes_of(Scan(np.full(120, 0.3), 0.0, math.radians(1))).circles) == 0


@every_method
@given(
    ranges=arrays(float, st.integers(0, 60), elements=st.floats() | st.floats(0.9, 1.1)),
    pitch=st.sampled_from([1e-6, 0.01, -0.1, 1.0, math.pi]),
)
def test_any_readings_give_finite_shapes(method, ranges, pitch):
    shapes = shapes_of(Scan(ranges, 0.0, pitch), method=method)
    for values in (*dataclasses.astuple(shapes), shapes.offset_sigmas, shapes.angle_sigmas):
        assert np.isfinite(values).all()


def test_radii_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="cannot exceed max_radius"):
        LineParameters(min_radius=0.6)
