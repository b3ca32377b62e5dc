import dataclasses
import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import ndimage

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap, RangeReading
from robolab_ros.core.scan import Scan
from support.mapping import ROOM, SPARSE, Lidar, distances_to, scan_of

HERE = Pose(1.013, 1.017, 0.2)
poses = st.builds(Pose, st.floats(-30, 30), st.floats(-30, 30), st.floats(-4, 4))


def mapped(*posed, **parameters):
    occupancy = OccupancyMap(MapParameters(**parameters))
    for scan, pose in posed:
        occupancy.add_scan(scan.beams(), pose)
    return occupancy.grid()


@given(poses, st.floats(0.3, 20))
def test_a_beam_clears_its_way_and_marks_its_end(pose, distance):
    grid = mapped((Scan(np.array([distance]), 0.0, 0.0), pose))
    [wall] = grid.centres(grid.occupied)
    assert np.abs(wall - pose.apply((distance, 0))).max() <= 0.025 + 1e-9
    ahead, aside = pose.inverse().apply(grid.centres(grid.free)).T
    assert np.abs(aside).max() < 0.036 and ahead.max() < distance + 0.036
    assert np.diff(np.sort([0, *ahead, distance])).max() < 0.11


@given(poses)
def test_growing_keeps_what_is_known(elsewhere):
    first = scan_of(ROOM, HERE), HERE
    before = mapped(first)
    after = mapped(first, (Scan(np.array([1.0]), 0.0, 0.0), elsewhere))
    assert (after.values_at(before.centres(before.occupied)) == 100).all()


@pytest.mark.parametrize("origin", [Pose(), Pose(500_000, 5_000_000)])
def test_a_room_has_closed_walls_and_free_floor(origin):
    views = [HERE, Pose(5, 1, 2), Pose(5, 3.2, -1), Pose(1.2, 3.2, 0)]
    grid = mapped(*[(scan_of(ROOM, view), origin @ view) for view in views])
    assert set(np.unique(grid.cells)) == {-1, 0, 100}
    assert distances_to(ROOM, grid.centres(grid.occupied) - origin.position).max() < 0.06
    assert grid.values_at(origin.apply([(4, 2), (2.8, 2), (7, 2)])).tolist() == [0, -1, -1]
    assert ndimage.binary_fill_holes(grid.occupied).sum() * 0.05**2 > 24


def test_an_upside_down_lidar_gives_the_same_map():
    upright = scan_of(ROOM, HERE)
    flipped = Scan(upright.ranges, math.pi, -upright.angle_increment, 0.02, 5.0)
    flipped = dataclasses.replace(flipped, mount=Transform.from_pose(Pose(), roll=math.pi))
    assert np.array_equal(mapped((upright, HERE)).cells, mapped((flipped, HERE)).cells)


@pytest.mark.parametrize("nothing", [0.0, math.inf, 9.0, 0.01, math.nan, -math.inf])
def test_an_empty_scan_changes_nothing(nothing):
    assert mapped((Scan(np.full(360, nothing), 0.0, math.tau / 360, 0.02, 5.0), HERE)) is None


def test_empty_beams_do_not_clear_through_walls():
    rng = np.random.default_rng(0)
    room = ROOM[:5]
    grid = mapped(*[(scan_of(room, Pose(3, 2), SPARSE, rng), Pose(3, 2)) for _ in range(40)])
    inside = ndimage.binary_fill_holes(grid.occupied)
    assert inside.sum() * 0.05**2 > 24 and not (grid.free & ~ndimage.binary_dilation(inside)).any()


def test_open_space_between_returns_is_cleared():
    walls = np.array([[0, 1, 20, 1], [0, -1, 20, -1]], float)
    grid = mapped((scan_of(walls, Pose(10, 0)), Pose(10, 0)))
    assert grid.values_at([(12.5, 0.01), (7.5, 0.01), (16, 0.01)]).tolist() == [0, 0, -1]


def test_a_thin_wall_survives_being_passed_on_both_sides():
    wall, rng = (
        np.array([[0, 0.01, 6, 0.01], [-1, -2, -1, 2], [7, -2, 7, 2]], float),
        np.random.default_rng(0),
    )
    views = [Pose(x, y) for y in (0.4, -0.4) for x in np.linspace(0, 6, 60)]
    grid = mapped(*[(scan_of(wall, view, Lidar(), rng), view) for view in views])
    assert (grid.values_at([(x, 0.01) for x in np.arange(0.1, 5.9, 0.05)]) == 100).all()


def test_what_has_gone_is_forgotten():
    there, gone = (Scan(np.array([1.02]), 0, 0), Pose(0, 0.02)), (Scan(np.array([3.0]), 0, 0), Pose(0, 0.02))
    assert mapped(*[there] * 500, *[gone] * 45).values_at((1.02, 0.02)) == 0


def test_a_return_past_max_range_only_clears():
    grid = mapped((Scan(np.array([9.0]), 0, 0), Pose()), max_range=2.0)
    assert not grid.occupied.any() and grid.centres(grid.free)[:, 0].max() == pytest.approx(2, abs=0.11)


@pytest.mark.parametrize(
    "pose", [Pose(math.nan, 0), Pose(0, 0, math.nan), Pose(0, 0, math.inf), Pose(1e5, 1e5)]
)
def test_a_wild_pose_is_refused_and_nothing_is_lost(pose):
    occupancy, beams = OccupancyMap(), scan_of(ROOM, HERE).beams()
    occupancy.add_scan(beams, HERE)
    before = occupancy.grid().cells
    with pytest.raises(InputError):
        occupancy.add_scan(beams, pose)
    with pytest.raises(InputError):
        occupancy.add_range(RangeReading(1.0, 0.4, 0.0, 2.0), pose)
    assert np.array_equal(occupancy.grid().cells, before)


def sounded(*readings, width=0.4):
    occupancy = OccupancyMap(MapParameters(resolution=0.01))
    for distance, sensor in readings:
        occupancy.add_range(RangeReading(distance, width, 0.05, 2.0), sensor)
    return occupancy.grid()


@given(poses, st.floats(0.3, 1.9), st.floats(0.0, 3.0))
@example(Pose(0.0, 1.3125), 0.3046875, 3.0)
def test_a_cone_is_one_arc_and_one_wedge_without_speckle(sensor, distance, width):
    grid = sounded((distance, sensor), width=width)
    x, y = sensor.inverse().apply(grid.centres(grid.occupied)).T
    arcs, bearings = ndimage.label(grid.occupied, np.ones((3, 3)))[0][grid.occupied], np.abs(np.arctan2(y, x))
    # At its very tips the arc fades to less than a cell wide, where a grid can only show it as dots.
    assert (bearings[arcs != np.bincount(arcs).argmax()] > 0.9 * bearings.max()).all()
    assert ndimage.label(grid.free, np.ones((3, 3)))[1] == 1
    for mask in (grid.free, grid.occupied):
        assert np.array_equal(ndimage.binary_fill_holes(mask), mask)
    assert np.abs(np.hypot(x, y) - distance).max() <= 0.05 * distance
    assert np.abs(np.arctan2(y, x)).max() <= max(width / 2, 0.01 / distance)
    assert np.hypot(*sensor.inverse().apply(grid.centres(grid.free)).T).max() <= 0.951 * distance


def test_the_middle_of_the_arc_weighs_most():
    # Beams that pass rub out the arc's weak end, but not its middle.
    middle, end = Pose(0, 0.005), Pose(0, 0.005, 0.13)
    grid = sounded((1.0, middle), (1.5, middle), (1.5, end))
    assert grid.values_at([middle.apply((1, 0)), end.apply((1, 0))]).tolist() == [100, 0]


def test_no_echo_clears_but_leaves_a_known_wall():
    assert not sounded((2.0, HERE)).occupied.any()
    grid = sounded((1.0, HERE), *[(math.inf, HERE)] * 100)
    assert grid.values_at(HERE.apply([(0.5, 0), (1, 0), (1.5, 0)])).tolist() == [0, 100, -1]


def test_a_sonar_at_its_minimum_leaves_no_wall_behind_a_known_one():
    occupancy = OccupancyMap(MapParameters(resolution=0.01))
    occupancy.add_range(RangeReading(1.0, 0.4, 0.25, 2.0, sonar=True), HERE)
    occupancy.add_range(RangeReading(0.26, 0.4, 0.25, 2.0, sonar=True), HERE @ Pose(0.9, 0.0))
    grid = occupancy.grid()
    assert HERE.inverse().apply(grid.centres(grid.occupied))[:, 0] == pytest.approx(1.0, abs=0.015)


@pytest.mark.parametrize(("distance", "cells"), [(0.26, [-1, 100, -1, -1]), (math.inf, [0, 0, 0, -1])])
def test_a_sonar_is_doubted_at_both_ends_of_its_range(distance, cells):
    occupancy = OccupancyMap(MapParameters(resolution=0.01))
    occupancy.add_range(RangeReading(distance, 0.4, 0.25, 2.0, sonar=True), HERE)
    assert (
        occupancy.grid().values_at(HERE.apply([(0.08, 0), (0.13, 0), (0.26, 0), (0.6, 0)])).tolist() == cells
    )


@pytest.mark.parametrize("distance", [math.nan, -math.inf, 0.0, 0.04])
def test_a_reading_that_tells_nothing_draws_nothing(distance):
    assert sounded((distance, HERE)) is None


@pytest.mark.parametrize("beam", [0, 45, 200])
def test_a_lone_false_ray_does_not_erase_a_wall(beam):
    pose = Pose(4.5, 2)
    scan = scan_of(ROOM[:5], pose, Lidar(reach=20.0))
    false = dataclasses.replace(scan, ranges=scan.ranges + 3.0 * (np.arange(360) == beam))
    before, after = mapped((scan, pose)), mapped((scan, pose), *[(false, pose)] * 20)
    assert np.array_equal(before.occupied, after.occupied)


def test_one_reading_cannot_stretch_the_grid_far():
    with pytest.raises(InputError, match="a gap of"):
        mapped((scan_of(ROOM, HERE), HERE), (scan_of(ROOM, HERE), Pose(200, 200)))


def sonar(distance):
    return RangeReading(distance, 0.4, 0.25, 2.0, sonar=True)


@pytest.mark.parametrize("gap", [0.05, 0.2])
def test_echoes_from_too_near_to_measure_continue_the_wall_that_others_found(gap):
    """The wall is at y = 0.01, and is measured only at its two ends."""
    far = [(sonar(0.5), Pose(x, 0.51, -math.pi / 2)) for x in np.r_[0:0.2:0.01, 0.4:0.6:0.01]]
    near = [(sonar(0.25), Pose(x, 0.01 + gap, -math.pi / 2)) for x in np.arange(0, 0.6, 0.01)]
    occupancy = OccupancyMap(MapParameters(0.02, hit_log_odds=6, max_log_odds=300))
    for reading, sensor in far + near:
        occupancy.add_range(reading, sensor)
    grid = occupancy.grid()
    x, y = grid.centres(grid.occupied).T
    assert np.mean(np.abs(y - 0.01) < 0.05) > 0.9
    assert np.diff(np.unique(x)).max() < 0.03 and np.ptp(x) > 0.55


def test_a_sonar_that_stood_before_a_door_for_long_sees_it_open():
    occupancy = OccupancyMap()
    for distance in [1.0] * 5000 + [1.8] * 200:
        occupancy.add_range(sonar(distance), Pose(0, 0.025))
    grid = occupancy.grid()
    assert grid.centres(grid.occupied)[:, 0] == pytest.approx(1.8, abs=0.1)


def test_a_sonar_draws_nothing_behind_a_known_wall():
    occupancy = OccupancyMap(MapParameters(resolution=0.01, hit_log_odds=6))
    occupancy.add_range(RangeReading(0.5, 2.0, 0.05, 2.0), HERE)
    occupancy.add_range(RangeReading(1.5, 0.4, 0.25, 2.0, sonar=True), HERE)
    assert occupancy.grid().values_at(HERE.apply([(0.5, 0), (1, 0), (1.5, 0)])).tolist() == [100, -1, -1]
