import dataclasses
import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.scan import Scan
from support.localizing import HALL, ROOMS, draw, furnished, roam, sense
from support.rooms import box

START = Pose(5.0, 2.0, 0.5)


def make(walls=ROOMS, start=START, resolution=0.05, **parameters):
    grid = draw(walls, resolution, yaw=0.3)
    localizer = Localizer(grid, LocalizerParameters(**parameters), np.random.default_rng(0))
    if start:
        localizer.set_pose(start)
    return localizer


def drive(localizer, distance, world=ROOMS, start=START, radius=0.17, **lidar):
    """The error, and whether the localizer was sure, at each scan."""
    rng, errors, sure = np.random.default_rng(1), [], []
    for pose, odometry in roam(world, start, rng, distance, radius=radius):
        errors.append(localizer.update(sense(world, pose, rng, **lidar), odometry).distance_to(pose))
        sure.append(localizer.localized)
    return np.array(errors), np.array(sure)


def stand(localizer, pose, scans, world=ROOMS):
    rng = np.random.default_rng(2)
    for _ in range(scans):
        localizer.update(sense(world, pose, rng), Pose())


@pytest.mark.parametrize(
    ("parameters", "worst"),
    [({}, 0.03), ({"refine": False}, 0.15), ({"refine": False, "laser_model_type": "beam"}, 0.15)],
)
def test_it_tracks_through_drifting_odometry(parameters, worst):
    localizer = make(**parameters)
    errors, sure = drive(localizer, 8)
    assert errors.max() < worst and sure.all() and localizer.fit > 0.9


def test_the_defaults_follow_a_small_robot():
    start = Pose(0.5, 0.2, 0.5)
    localizer = make(ROOMS / 10, None, resolution=0.005, robot_radius=0.02)
    errors, sure = drive(localizer, 0.5, ROOMS / 10, start, radius=0.02, reach=0.5)
    assert errors[-1] < 0.003 and sure[-1]


def test_unmapped_furniture_and_lost_beams_do_not_make_it_lost():
    localizer, world = make(), furnished(ROOMS, np.random.default_rng(3), 14)
    errors, sure = drive(localizer, 6, world, dropout=0.8)
    assert errors.max() < 0.1 and sure.all() and localizer.fit < 0.9


@pytest.mark.parametrize("turn", [-0.55, 0.35, 0.5])
def test_a_turn_that_the_odometry_missed_is_found_in_one_scan(turn):
    localizer, knocked = make(), START @ Pose(yaw=turn)
    stand(localizer, START, 8)
    stand(localizer, knocked, 1)
    assert localizer.pose == pytest.approx(knocked, abs=0.02)


def test_the_cloud_shrinks_with_the_doubt():
    localizer = make(start=None, min_particles=50)
    localizer.set_pose(START @ Pose(0.4, -0.3, 0.2), np.diag([0.25, 0.25, 0.07]))
    assert len(localizer.particles) == 2000 and localizer.covariance[0, 0] == pytest.approx(0.25, rel=0.1)
    stand(localizer, START, 5)
    assert len(localizer.particles) < 500 and localizer.covariance[0, 0] < 0.01
    assert localizer.pose.distance_to(START) < 0.02


def test_it_finds_itself_without_moving():
    localizer = make(start=None)
    assert localizer.pose is None and not localizer.localized and localizer.particles[:, 0].std() > 2
    stand(localizer, START, 6)
    assert localizer.localized and localizer.pose.distance_to(START) < 0.02


@pytest.mark.parametrize("recover", [True, False])
def test_being_carried_away_is_noticed(recover):
    localizer, landing = make(recover=recover), Pose(1.5, 4.0, 2.0)
    stand(localizer, START, 2)
    errors, sure = drive(localizer, 3, start=landing)
    assert not sure[:10].all() and (errors[-1] < 0.05) == recover
    assert sure[-1] or not recover


def test_a_symmetric_hall_keeps_both_places_and_claims_neither():
    localizer = make(HALL, None)
    _, sure = drive(localizer, 6, HALL)
    beyond = (localizer.particles[:, :2] - (3.5, 2.5)) @ (localizer.pose.position - (3.5, 2.5)) < 0
    assert not sure.any() and localizer.fit > 0.9 and beyond.sum() >= 50


def test_a_given_pose_holds_in_a_symmetric_hall():
    errors, sure = drive(make(HALL), 5, furnished(HALL, np.random.default_rng(3), 12))
    assert errors.max() < 0.1 and sure.all()


def test_a_crowd_round_the_robot_does_not_move_it():
    localizer = make()
    stand(localizer, START, 2)
    for _ in range(10):
        localizer.update(Scan(np.full(360, 0.4), 0, math.tau / 360), Pose())
    assert not localizer.localized and localizer.pose.distance_to(START) < 0.2
    stand(localizer, START, 6)
    assert localizer.localized and localizer.pose.distance_to(START) < 0.02


def test_odometry_that_says_forward_while_the_robot_reverses():
    localizer, rng = make(), np.random.default_rng(0)
    for step in range(12):
        truth = START @ Pose(-0.13 * step)
        assert localizer.update(sense(ROOMS, truth, rng), Pose(0.13 * step)).distance_to(truth) < 0.05


@pytest.mark.parametrize("reading", [0.0, math.nan, math.inf, -math.inf, 0.1])
def test_a_scan_of_nothing_leaves_odometry_in_charge(reading):
    localizer = make()
    stand(localizer, START, 2)
    before = localizer.pose
    empty = dataclasses.replace(sense(ROOMS, START, np.random.default_rng(0)), ranges=np.full(360, reading))
    assert localizer.update(empty, Pose(0.2)) == pytest.approx(before @ Pose(0.2)) and localizer.localized


def test_a_scan_of_nothing_upholds_a_given_pose_but_finds_no_lost_robot():
    open_floor = Scan(np.full(360, math.inf), 0, math.tau / 360)
    given, unknown, misled = make(), make(start=None), make(recover=False)
    for _ in range(10):
        misled.update(Scan(np.full(360, 8.0), 0, math.tau / 360), Pose())  # through every wall
    for localizer in (given, unknown, misled):
        localizer.update(open_floor, Pose())
    assert given.localized and not unknown.localized and not misled.localized


def test_bad_input_is_refused_and_changes_nothing():
    localizer = make()
    with pytest.raises(InputError, match="finite"):
        localizer.set_pose(Pose(math.nan))
    with pytest.raises(InputError, match="covariance"):
        localizer.set_pose(Pose(), np.diag([1, -1, 1]))
    with pytest.raises(InputError, match="odometry"):
        localizer.update(sense(ROOMS, START, np.random.default_rng(0)), Pose(math.inf))
    with pytest.raises(InputError, match="no free cell"):
        localizer.set_map(Grid(np.full((3, 3), 100, np.int8), 0.1), LocalizerParameters())
    with pytest.raises(InputError, match="min_particles"):
        LocalizerParameters(min_particles=3000)
    assert drive(localizer, 1)[0].max() < 0.03


def faulty_drive(odometry_fault, scan_lag=lambda _: Pose()):
    """The errors and the reported faults of a straight drive whose odometry is changed from scan 10 on."""
    localizer, rng, errors, faults = make(), np.random.default_rng(0), [], []
    for index in range(18):
        truth, odometry = START @ Pose(0.05 * index), Pose(2 + 0.05 * index)
        if index >= 10:
            truth, odometry = truth @ scan_lag(index), odometry_fault(index, odometry)
        scan = dataclasses.replace(sense(ROOMS, truth, rng), stamp=0.2 * index)
        error = truth.to(localizer.update(scan, odometry))
        errors.append(np.abs(error).max())
        faults += [localizer.odometry_fault] * bool(localizer.odometry_fault)
        assert localizer.localized
    return max(errors), faults


def test_odometry_that_restarts_from_zero_is_bridged_and_reported():
    error, faults = faulty_drive(lambda _, odometry: Pose(odometry.x - 2.5))
    assert error < 0.03 and faults == ["odometry jumped by 2.45 m and 0.00 rad"]


def test_motion_that_the_scans_contradict_is_left_out_and_reported():
    half = Pose(0.2, 0, 0.7)
    error, faults = faulty_drive(
        lambda index, odometry: Pose(2.5) @ (half if index == 10 else half @ half) @ Pose(odometry.x - 2.5)
    )
    assert error < 0.03 and faults == 2 * ["the scans contradict odometry's step"]


def test_a_turn_that_shows_in_the_scans_only_later_is_followed_then():
    turn = Pose(yaw=1.2)
    error, _ = faulty_drive(
        lambda _, odometry: odometry @ turn, lambda index: turn if index >= 12 else Pose()
    )
    assert error < 0.03


def test_clutter_that_is_only_on_the_map_does_not_send_the_robot_to_a_twin_place():
    lettering = np.array([(x, 1.2, x, 2.8) for x in (5.5, 5.8)] + [(5.2, 1.0, 6.2, 1.0)], float)
    localizer, rng = make(np.vstack([HALL, lettering]), Pose(2.0, 2.0)), np.random.default_rng(0)
    for x in np.arange(2.0, 6.5, 0.05):
        assert localizer.update(sense(HALL, Pose(x, 2.0), rng, reach=3.0), Pose(x)).distance_to((x, 2)) < 0.4


def test_a_wrong_initial_pose_is_left():
    errors, sure = drive(make(start=Pose(1.5, 4.0, 2.0)), 3)
    assert errors[-1] < 0.03 and sure[-1]


@pytest.mark.parametrize("legs", [False, True])
def test_people_who_walk_close_by_do_not_make_it_lost(legs):
    localizer, rng = make(), np.random.default_rng(0)
    for index, (pose, odometry) in enumerate(roam(ROOMS, START, rng, 4)):
        places = [
            pose.apply(0.6 * np.array([np.cos(a), np.sin(a)])) for a in 0.1 * index + np.arange(4) * 1.3
        ]
        halves = [(0.06, -0.1), (0.06, 0.1)] if legs else [(0.2, 0.0)]
        people = [
            box(*(place + shift - half), *(place + shift + half))
            for place in places
            for half, shift in halves
        ]
        estimate = localizer.update(sense(np.vstack([ROOMS, *people]), pose, rng), odometry)
        assert estimate.distance_to(pose) < 0.05 and localizer.localized


def test_the_walls_of_a_map_with_huge_cells_are_their_edges():
    cells = np.pad(np.zeros((5, 8), np.int8), 1, constant_values=100)
    grid, truth = Grid(cells, 1.0), Pose(2.0, 2.5, 0.5)
    localizer = Localizer(grid, LocalizerParameters(), np.random.default_rng(0))
    localizer.set_pose(truth)
    stand(localizer, truth, 6, grid.outline(grid.occupied))
    assert localizer.localized and localizer.pose.distance_to(truth) < 0.05


def test_a_map_of_probabilities_is_read_by_thresholds():
    grid = draw(ROOMS)
    cells = np.select([grid.free, grid.occupied], [8, 85], 50).astype(np.int8)
    localizer = Localizer(
        dataclasses.replace(grid, cells=cells), LocalizerParameters(), np.random.default_rng(0)
    )
    stand(localizer, START, 6)
    assert localizer.localized and localizer.pose.distance_to(START) < 0.04


def test_a_room_that_the_map_lacks_is_not_taken_for_one_that_it_has():
    room, annex = (
        box(0, 0, 3, 2.5),
        np.array([(3, 0, 6, 0), (6, 0, 6, 2.5), (6, 2.5, 3, 2.5), (3, 0, 3, 0.8), (3, 1.7, 3, 2.5)]),
    )
    world, rng = np.vstack([room[room[:, ::2].min(axis=1) < 3], annex]), np.random.default_rng(0)
    localizer = make(room, Pose(0.5, 1.25))
    for x in np.concatenate(
        [np.arange(0.5, 5.5, 0.1), *[np.arange(5.5, 4, -0.1), np.arange(4, 5.5, 0.1)] * 3]
    ):
        truth = Pose(x, 1.25)
        assert localizer.update(sense(world, truth, rng, reach=2.5), truth).distance_to(truth) < 0.5
