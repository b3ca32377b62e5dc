"""Spinning wheels, blind sectors, hidden places, and what only the map shows."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.faults import CoveredLidar, TiltedLidar
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.perception.beam_lookup import beams_before
from robolab_ros.core.perception.blind_sectors import BlindSectors
from robolab_ros.core.perception.mapped_obstacles import MappedObstacles
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.perception.occlusions import CRAWL, occluding_edges, speed_past
from robolab_ros.core.perception.standing_people import StandingPeople
from robolab_ros.core.perception.wheel_slip import SlipDetector
from robolab_ros.core.scenery import Object
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.lidar import read_lidar, with_faults
from robolab_ros.soak.floor_plan import floor_map, with_shapes
from support.driving import box, world

ROOM = world(polygons=[box(-2, -2, 3.5, 2)])
CORRIDOR = world(walls=[[[-50, 0.75], [50, 0.75]], [[-50, -0.75], [50, -0.75]]])
AHEAD = [Pose(0.05 * step) for step in range(30)]
TURNING = [Pose(yaw=0.1 * step) for step in range(30)]


def looks(place, poses, *faults, robot="neato"):
    """One each second."""
    lidar, rng = load_robot(robot).sensors_of("lidar")[0], np.random.default_rng(0)
    for time, pose in enumerate(poses):
        scan = with_faults(read_lidar(lidar, place, pose, rng, time), lidar, faults, 1.0, rng)
        yield Observation("scan laser", "scan", time, pose, scan.beams(), scan.range_min, scan.range_max)


@pytest.mark.parametrize(
    ("place", "truth", "odometry", "slips"),
    [
        (ROOM, AHEAD, AHEAD, False),
        (ROOM, TURNING, TURNING, False),
        (CORRIDOR, AHEAD, AHEAD, False),
        (ROOM, [Pose()] * 5, AHEAD, True),
        (ROOM, [Pose()] * 5, TURNING, True),
        (ROOM, TURNING[:4], [Pose().advance(0.06 * step, 0.1 * step) for step in range(4)], True),
    ],
)
def test_wheels_spin_when_the_scans_stand_still(place, truth, odometry, slips):
    detector = SlipDetector()
    assert (
        any(
            detector.observe(seen.beams, pose)
            for seen, pose in zip(looks(place, truth), odometry, strict=False)
        )
        == slips
    )


@pytest.mark.parametrize("is_round", [False, True])
@pytest.mark.parametrize("forward", [0.0, 0.06])
def test_a_turn_that_a_round_body_misses_is_no_sign_of_an_obstacle(forward, is_round):
    detector = SlipDetector()
    views = looks(CORRIDOR, [Pose(forward * step) for step in range(5)])
    claims = (Pose(forward * step, 0.0, 0.1 * step) for step in range(5))
    found = [
        detector.observe(seen.beams, pose, is_round=is_round)
        for seen, pose in zip(views, claims, strict=True)
    ]
    assert any(found) != is_round


def blind_in(place, poses, *faults, mapped=True):
    finder, things = BlindSectors(), [thing.segments for thing in place.objects]
    walls = spaced_points(np.vstack([place.segments, *things]), 0.05) if mapped else np.empty((0, 2))
    return [(finder.observe(seen, walls), finder.sectors)[1] for seen in looks(place, poses, *faults)]


@pytest.mark.parametrize("reading", ["nan", "zero", "inf"])
@pytest.mark.parametrize(("start", "mapped"), [(0, True), (3, False)])
def test_a_cover_is_found_at_once_and_named_for_as_long_as_it_lasts(reading, start, mapped):
    found = blind_in(
        ROOM, AHEAD[:5] + TURNING[:10], CoveredLidar(start, 12, 0.5, 1.0, reading), mapped=mapped
    )
    assert [len(sectors) for sectors in found] == [start <= time < 12 for time in range(15)]
    assert (found[11][0].sensor.yaw, found[11][0].width) == pytest.approx((0.5, 1.0), abs=0.06)
    assert found[11][0].reason.startswith("the lidar on scan is blind from ")


def test_a_cover_stays_known_though_deskewing_shifts_it_in_a_fast_turn():
    covers = (
        CoveredLidar(1, 3, 1.2, 1.0, "zero"),
        CoveredLidar(3, 6, 1.4, 1.0, "zero"),
        CoveredLidar(6, 99, 1.2, 1.0, "zero"),
    )
    poses, finder = [Pose(yaw=0.4 * min(max(step - 2, 0), 3)) for step in range(10)], BlindSectors()
    for seen in looks(ROOM, poses, *covers):
        finder.observe(seen, np.empty((0, 2)))
        assert len(finder.sectors) == (seen.stamp >= 1)


@pytest.mark.parametrize("poses", [AHEAD, TURNING])
def test_open_space_is_not_blindness(poses):
    assert not any(blind_in(CORRIDOR, poses) + blind_in(world(polygons=[box(1.8, -1, 3, 1)]), poses))


def test_a_post_that_it_rushes_past_into_the_open_is_not_blindness():
    poses = [Pose(0.2 * step) for step in range(10)]
    assert not any(blind_in(world(circles=[[1, 0.35, 0.15]]), poses, mapped=False))


def test_a_black_wall_is_suspected_until_the_robot_turns():
    place = replace(ROOM, objects=(Object(np.array(box(2, -1, 2.5, 1)), 0, 1, "black"),))
    found = blind_in(place, TURNING[:4] + TURNING[3::-1])
    assert found[0]
    assert not any(found[3:])


@pytest.mark.parametrize("robot", ["neato", "jackal"])
def test_a_side_passage_hides_someone_and_a_wall_or_a_table_leg_does_not(robot):
    right = [[[-9, -0.75], [2, -0.75], [2, -4]], [[3.2, -4], [3.2, -0.75], [50, -0.75]]]
    place = world(walls=[CORRIDOR.walls[0], *right], circles=[[1, 0.4, 0.03]])
    for seen in looks(place, [Pose()] * 5, robot=robot):
        edges = occluding_edges(seen.beams)
        assert edges[np.hypot(*edges.T) < 3] == pytest.approx(np.array([[2, -0.75]]), abs=0.15)


def test_it_slows_for_an_edge_by_how_near_that_is_to_its_way():
    route, base = np.linspace([0, 0], [6, 0], 121), load_robot("jackal").base

    def speed(*edge):
        return speed_past(np.array([edge], float), route, (0.25, 0.25), 1.6, 0.3, base)

    assert speed(0.3, 0.5) == CRAWL
    assert speed(1.6, 0.5) == pytest.approx(1.4, abs=0.03)  # 0.42 m to react, 0.7 m to brake, and two bodies
    assert speed(0.05, 1.6) == pytest.approx(0.98, abs=0.01)  # they need 1 s, and so does the robot
    assert speed(-0.5, 0.5) == math.inf


def test_the_map_adds_only_what_no_sensor_sees_with_a_margin_for_the_pose():
    stairs, frame = shapely.box(1, 0.5, 2, 1.5), Pose(5, 1, 1)
    mapped = MappedObstacles(with_shapes(floor_map(shapely.box(-2, -2, 3.5, 2)), [stairs]))
    seen = (frame @ Pose(0.05)).apply(spaced_points(ROOM.segments, 0.05))
    edges, outward = mapped.unseen(frame, frame, 8.0, seen, 0.08)
    assert len(edges) == 80
    grown = frame.inverse().apply(edges + 0.08 * outward)
    assert shapely.distance(stairs, shapely.points(grown)) == pytest.approx(0.08)
    assert not len(mapped.unseen(frame, frame @ Pose(1.5, 1), 8.0, seen, 0.08)[0])


def test_the_test_turn_points_the_suspect_beams_at_something_that_others_see():
    finder = BlindSectors()
    for seen in looks(ROOM, [Pose()] * 2, CoveredLidar(1, 9, 0.2, 1.0, "inf")):
        finder.observe(seen, np.empty((0, 2)))
    assert -0.7 < finder.test_turn < -0.4


@pytest.mark.parametrize(
    ("circles", "mapped", "found"),
    [
        ([[1, 0.1, 0.06], [1, -0.1, 0.06]], False, [[1, 0]]),
        ([[0.5, 1.7, 0.25]], False, [[0.5, 1.7]]),
        ([[1, 0.2, 0.015], [1, -0.2, 0.015]], False, []),
        ([[1, 0, 0.1]], True, []),
    ],
)
def test_legs_and_bodies_may_be_people_until_they_have_stood_for_long(circles, mapped, found):
    people, walls, counts = StandingPeople(), spaced_points(ROOM.segments, 0.05), []
    walls = np.vstack([walls, [[0.9, 0.0]]]) if mapped else walls
    for seen in looks(replace(ROOM, circles=np.array(circles, float)), [Pose()] * 92):
        people.observe(seen, np.zeros_like(seen.beams.hit), walls, seen.beams.points)
        counts.append((len(people.places), len(people.stirring)))
        if seen.stamp == 5:
            assert people.places == pytest.approx(np.reshape(found, (-1, 2)), abs=0.08)
    assert [counts[0], counts[30], counts[91]] == [(len(found),) * 2, (len(found), 0), (0, 0)]


@pytest.mark.parametrize("place", [Pose(1.2, 0.0, 0.0), Pose(1.0, 0.6, 1.2), Pose(-1.0, 0.0, 0.4)])
def test_a_box_of_a_persons_size_is_soon_known_by_its_flat_side(place):
    room, people = (
        world(polygons=[box(-2, -2, 3.5, 2), place.apply(box(-0.17, -0.17, 0.17, 0.17))]),
        StandingPeople(),
    )
    counts = []
    for seen in looks(room, [Pose()] * 8):
        people.observe(
            seen, np.zeros_like(seen.beams.hit), spaced_points(ROOM.segments, 0.05), seen.beams.points
        )
        counts.append(len(people.places))
    assert (counts[0], counts[-1]) == (1, 0)


def test_someone_whose_one_leg_comes_to_hide_the_other_is_not_taken_for_a_post():
    people, walls = StandingPeople(), spaced_points(ROOM.segments, 0.05)
    legs = replace(ROOM, circles=np.array([[1, 0.1, 0.06], [1, -0.1, 0.06]]))
    for seen in looks(legs, [Pose()] * 5 + [Pose(1, -1)] * 25):
        people.observe(seen, np.zeros_like(seen.beams.hit), walls, seen.pose.apply(seen.beams.points))
    assert len(people.places) == 1


def test_someone_who_has_walked_there_never_becomes_furniture():
    people, walls = StandingPeople(), spaced_points(ROOM.segments, 0.05)
    for seen in looks(replace(ROOM, circles=np.array([[1, 0, 0.25]])), [Pose()] * 95):
        people.observe(
            seen, seen.beams.hit & (seen.beams.ranges < 1.2) & (seen.stamp == 0), walls, seen.beams.points
        )
    assert len(people.places) == 1


@given(
    st.floats(-3, 3), st.lists(st.floats(0.01, 0.3), max_size=20), st.floats(0.001, 6.28), st.floats(0.1, 50)
)
def test_a_point_is_given_the_last_beam_before_it(first, steps, bearing, distance):
    angles = np.append(0.0, np.cumsum(steps))
    found = beams_before(
        Pose(yaw=first + bearing).apply([[distance, 0]]),
        Pose(yaw=first).apply(np.column_stack([np.cos(angles), np.sin(angles)])),
    )
    assert found[0] in angles.searchsorted([bearing - 1e-9, bearing + 1e-9]) - 1


@pytest.mark.parametrize("robot", ["pioneer", "jackal", "neato"])
def test_grazing_returns_along_a_wide_bare_corridor_do_not_speak_for_standing(robot):
    corridor, detector = world(walls=[[[-50, 1], [50, 1]], [[-50, -1], [50, -1]]]), SlipDetector()
    poses = [Pose(0.08 * step) for step in range(100)]
    errors = np.random.default_rng(0).normal(0, 0.006, 100)
    for seen, error in zip(
        looks(corridor, [p @ Pose(yaw=e / 2) for p, e in zip(poses, errors, strict=True)], robot=robot),
        errors,
        strict=True,
    ):
        assert not detector.observe(seen.beams, seen.pose @ Pose(yaw=-1.5 * error))


@pytest.mark.parametrize(
    ("mapped", "moving", "slips"), [(True, False, True), (True, True, False), (False, False, False)]
)
def test_a_door_frame_that_keeps_its_distance_shows_slip_if_the_map_has_it(mapped, moving, slips):
    corridor = world(walls=[[[-50, 0.6], [2.0, 0.6], [2.0, 0.3], [2.1, 0.3]], [[-50, -1], [50, -1]]])
    walls, detector = spaced_points(corridor.segments[-1 + mapped :], 0.05), SlipDetector()
    odometry = [Pose(0.08 * step) for step in range(14)]
    views = looks(corridor, odometry if moving else [Pose()] * 14)
    found = [detector.observe(seen.beams, pose, walls) for seen, pose in zip(views, odometry, strict=True)]
    assert any(found) == slips


def test_the_floor_line_of_a_tilted_lidar_is_no_sign_of_spinning_wheels():
    hall = world(polygons=[box(-2, -30, 30, 30)])
    walls, views = (
        spaced_points(hall.segments, 0.05),
        list(looks(hall, [Pose(4) @ p for p in AHEAD], TiltedLidar(pitch=0.04))),
    )
    without_a_map, with_one = SlipDetector(), SlipDetector()
    assert any(without_a_map.observe(seen.beams, seen.pose) for seen in views)
    assert not any(with_one.observe(seen.beams, seen.pose, walls) for seen in views)
