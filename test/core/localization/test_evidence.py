"""When the localizer says that it is localized, and what its covariance says."""

import math
from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import nearest_on_segments
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
from support.localizing import HALL, ROOMS, bare_corridor, cross, draw, empty_hall, pallet_yard, sense
from support.rooms import box

START = Pose(5.0, 2.0, 0.5)


def make(walls):
    return Localizer(draw(walls, yaw=0.3), LocalizerParameters(), np.random.default_rng(0))


def watch(localizer, walls, truths, odometry=lambda _: Pose()):
    """At each scan: the error, and whether the localizer was sure."""
    rng, rows = np.random.default_rng(2), []
    for index, truth in enumerate(truths):
        error = truth.to(localizer.update(sense(walls, truth, rng), odometry(index)))
        rows.append((np.abs(error).max(), localizer.localized))
    return np.array(rows).T


@pytest.mark.parametrize(
    ("situation", "worst"), [(empty_hall, 4.0), (pallet_yard, 0.1), (bare_corridor, 0.7)]
)
def test_where_the_map_explains_little_it_stays_localized_within_its_covariance(situation, worst):
    errors, sure, inside = cross(situation, 2)
    assert errors.max() < worst and errors[-1] < 0.05 and sure.mean() > 0.98 and inside.mean() > 0.9


def test_along_a_bare_corridor_the_covariance_grows_only_along_it():
    walls = box(0, 0, 40, 2)
    localizer = make(walls)
    localizer.set_pose(Pose(1, 1), odometry=Pose())
    watch(localizer, walls, [Pose(1 + 0.1 * i, 1) for i in range(250)], lambda i: Pose(0.1 * i))
    along, across, _ = np.sqrt(localizer.covariance.diagonal())
    assert localizer.localized and 0.2 < along < 0.6 and across < 0.03


def test_a_stored_pose_decides_between_twin_places():
    localizer = make(HALL)
    localizer.suggest_pose(START @ Pose(0.1, 0.1, 0.05))
    assert not localizer.localized
    errors, sure = watch(localizer, HALL, [START] * 5)
    assert errors[-1] < 0.03 and sure[-1]


def test_a_stored_pose_that_is_outdated_is_never_believed():
    localizer = make(ROOMS)
    localizer.suggest_pose(Pose(1.5, 4.0, 2.0))
    errors, sure = watch(localizer, ROOMS, [START] * 6)
    assert errors[sure > 0].max() < 0.03 and sure[-1]


@pytest.mark.parametrize("scans", [1, 12, 30])
def test_a_robot_that_is_carried_slowly_or_fast_is_not_sure_of_the_wrong_place(scans):
    localizer, landing = make(ROOMS), Pose(1.5, 4.0, 2.0)
    localizer.set_pose(START)
    way = [START.interpolate(landing, (i + 1) / scans) for i in range(scans)]
    errors, sure = watch(localizer, ROOMS, [START] * 3 + way + [landing] * 10)
    assert not (sure * (errors > 0.5))[-8:].any() and errors[-1] < 0.03


def test_a_quarter_turn_that_the_wheels_missed_in_a_nearly_square_room():
    walls, truth = np.vstack([box(0, 0, 5, 5), box(0, 0, 1.2, 0.6), box(3, 4.5, 5, 5)]), Pose(2.5, 2.5)
    localizer = make(walls)
    localizer.set_pose(truth)
    errors, sure = watch(localizer, walls, [truth] * 12 + [truth @ Pose(yaw=math.pi / 2)] * 10)
    assert not (sure * (errors > 0.35))[-7:].any()


def test_viewpoints_lead_a_robot_between_twin_places_to_what_tells_them_apart():
    walls, painted = np.vstack([box(0, 0, 14, 4), box(13, 0, 14, 2)]), box(4.5, 3.2, 9.5, 4)
    walls, truth, rng = (
        np.vstack([walls, painted, box(4.5, 0, 9.5, 0.8)]),
        Pose(7, 2, 1),
        np.random.default_rng(0),
    )
    localizer = make(walls)

    def look():
        localizer.update(sense(walls, truth, rng, reach=3.5), truth)

    for _ in range(3):
        look()
    assert not localizer.localized
    for _ in range(5):
        if place := localizer.viewpoint():
            truth = truth @ Pose(yaw=place.yaw)
            for _ in range(30):
                look()
                truth = truth @ Pose(math.hypot(place.x, place.y) / 30)
                assert nearest_on_segments(float(truth.x), float(truth.y), walls)[0] > 0.2
            look()
    assert localizer.localized and localizer.pose.distance_to(truth) < 0.1


def test_no_viewpoint_lies_beyond_what_only_the_map_shows():
    glass = box(2.9, 1.9, 4.1, 3.1)
    localizer, truth = make(np.vstack([HALL, glass])), Pose(3.5, 2.5)
    watch(localizer, HALL, [truth] * 3)
    localizer.suggest_pose(truth)
    assert not localizer.localized and localizer.viewpoint() is None


@pytest.mark.parametrize(("to_floor", "bearing"), [(2.0, 0.0), (3.0, math.pi), (2.5, 0.6)])
def test_the_floor_that_a_tilted_lidar_sees_is_not_taken_for_a_wall_that_keeps_its_distance(
    to_floor, bearing
):
    walls, rng = (
        np.vstack([box(0, 0, 30, 12), box(9, 3, 9.3, 3.3), box(13, 3, 13.3, 3.3)]),
        np.random.default_rng(0),
    )
    localizer = make(walls)
    localizer.set_pose(Pose(8, 5), odometry=Pose())
    watch(localizer, walls, [Pose(8, 5)] * 20)
    for x in np.arange(0, 5, 0.05):
        scan = sense(walls, Pose(8 + x, 5), rng)
        floor = to_floor / np.maximum(np.cos(scan.angles - bearing), 1e-9) + rng.normal(0, 0.01, 360)
        pose = localizer.update(replace(scan, ranges=np.minimum(scan.ranges, floor)), Pose(x))
        assert pose.distance_to((8 + x, 5)) < 0.2
    assert localizer.localized and localizer.sees_floor
    watch(localizer, walls, [Pose(8 + x, 5)], lambda _: Pose(x))
    assert not localizer.sees_floor


@pytest.mark.parametrize("mapped", [True, False])
def test_wheels_that_spin_in_front_of_a_long_wall_do_not_move_the_pose(mapped):
    walls, shelves = box(0, 0, 12, 6), [box(4, y, 5, y + 0.5) for y in (1.8, 3.7)]
    world = np.vstack([walls, *shelves, [(8, 0, 8, 6)]])
    localizer = make(np.vstack([walls, [(8, 0, 8, 6)]]) if mapped else walls)
    localizer.set_pose(Pose(6, 3), odometry=Pose())
    errors, _ = watch(localizer, world, [Pose(6, 3)] * 40, lambda i: Pose(0.03 * max(i - 8, 0)))
    assert errors.max() < 0.1


def test_wheels_that_spin_in_a_corridor_with_a_few_doors_do_not_move_the_pose():
    walls = np.vstack([box(0, 0, 40, 1.6), box(22.5, 0, 23, 0.4), box(17, 1.2, 17.5, 1.6)])
    localizer = make(walls)
    localizer.set_pose(Pose(20, 0.8), odometry=Pose())
    errors, _ = watch(localizer, walls, [Pose(20, 0.8)] * 60, lambda i: Pose(0.025 * max(i - 8, 0)))
    assert errors.max() < 0.2 and errors[-1] < 2 * math.sqrt(localizer.covariance[0, 0])


def test_two_door_frames_are_enough_to_hold_the_pose_of_a_robot_whose_wheels_spin_fast():
    frames = [(23, 0, 23, 0.25), (16.5, 1.35, 16.5, 1.6)]
    walls = np.vstack([box(0, 0, 40, 1.6), frames])
    localizer = make(walls)
    localizer.set_pose(Pose(20, 0.8), odometry=Pose())
    errors, _ = watch(localizer, walls, [Pose(20, 0.8)] * 25, lambda i: Pose(0.2 * max(i - 8, 0)))
    assert errors.max() < 0.3


def test_one_who_passes_on_open_floor_neither_moves_the_pose_nor_casts_doubt_on_it():
    walls, truth, rng = box(0, 0, 20, 14), Pose(10, 7), np.random.default_rng(0)
    localizer = make(walls)
    localizer.set_pose(truth)
    for x in np.arange(8, 12, 0.12):
        pose = localizer.update(sense(box(x, 7.5, x + 0.4, 7.8), truth, rng), Pose())
        assert localizer.localized and pose == pytest.approx(truth, abs=0.02)


def test_walls_that_the_scan_should_have_shown_rule_a_place_out():
    """The corner of a pillar looks like any other, but all the others stand near walls."""
    walls = np.vstack(
        [box(0, 0, 20, 14), *(box(x, 0, x + 0.5, 0.5) for x in (3, 7, 11, 15)), box(9, 7, 9.5, 7.5)]
    )
    localizer, truth = make(walls), Pose(8, 6)
    watch(localizer, walls, [truth] * 4)
    likeliest = [localizer.pose, *localizer.alternatives[:3]]
    assert all(pose.distance_to((9.25, 7.25)) < 2 for pose in likeliest) and not localizer.localized
