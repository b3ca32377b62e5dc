import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.perception.lines import extract_shapes
from robolab_ros.core.perception.openings import Kind, OpeningParameters, find_corridor, find_openings
from robolab_ros.core.scan import Scan
from support.indoors import CASES, names_the_junction, side_wall
from support.rooms import box, look


def openings_in(scan, **parameters):
    beams = scan.beams()
    return find_openings(beams, extract_shapes(beams).segments, OpeningParameters(**parameters))


def corridor_with(left=(), right=()):
    return edges(side_wall(0.5, -4, 4, left) + side_wall(-0.5, -4, 4, right))


@pytest.mark.parametrize("kind", CASES, ids=str)
def test_each_kind_is_named_and_placed_in_corridors_of_any_width(kind):
    rng = np.random.default_rng(0)
    assert sum(names_the_junction(rng, kind) for _ in range(40)) >= 37


@given(st.floats(-0.3, 0.3), st.floats(-0.7, 0.7))
def test_the_corridors_centre_line_is_found_from_anywhere_in_it(y, yaw):
    pose = Pose(0.0, y, yaw)
    corridor = find_corridor(extract_shapes(look(corridor_with(), pose)[0].beams()).segments, 3.0)
    assert (*pose @ corridor.axis, corridor.width) == pytest.approx((0, 0, 0, 1), abs=1e-3)


def test_what_is_too_narrow_depends_on_the_robot():
    scan = look(corridor_with(left=[(0.4, 0.3, 2.0)]))[0]
    assert openings_in(scan) == []
    (opening,) = openings_in(scan, robot_radius=0.08)
    assert (opening.kind, opening.left, opening.right) == (Kind.SIDE_OPENING, pytest.approx(0.3, abs=0.03), 0)


def test_openings_that_do_not_face_each_other_are_two_junctions_nearest_first():
    found = openings_in(look(corridor_with(left=[(1.1, 0.8, 2.0)], right=[(0.2, 0.7, 2.0)]))[0])
    assert [(o.kind, o.left > 0) for o in found] == [(Kind.SIDE_OPENING, False), (Kind.SIDE_OPENING, True)]


def test_a_shallow_niche_is_no_opening():
    walls = np.vstack([corridor_with(left=[(0.2, 0.8, 0.1)]), [[0.2, 0.6, 1.0, 0.6]]])
    assert openings_in(look(walls)[0]) == []


def test_a_doorway_is_found_across_a_room_and_the_shadow_of_a_box_is_not_one():
    room = edges([[(2.5, 0.9), (2.5, 3), (-3, 3), (-3, -3), (2.5, -3), (2.5, 0.1)], [(4.5, -3), (4.5, 3)]])
    (door,) = openings_in(look(np.vstack([room, box(-2, -0.3, -1.5, 0.3)]))[0])
    assert door[:5] == pytest.approx((Kind.DOORWAY, 2.5, 0.5, 0.0, 0.8), abs=0.04)


def test_a_half_circle_of_beams_is_enough():
    full = look(corridor_with(right=[(0.6, 0.8, 2.0)]))[0]
    (opening,) = openings_in(
        Scan(np.roll(full.ranges, 90)[:181], -math.pi / 2, full.angle_increment, 0.02, 5.1)
    )
    assert (opening.kind, opening.x) == (Kind.SIDE_OPENING, pytest.approx(1.0, abs=0.05))


def test_an_empty_scan_has_none():
    assert openings_in(look([])[0]) == []
