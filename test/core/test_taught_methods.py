"""Each taught method makes the decisions that its text gives."""

import numpy as np
import pytest

from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.behaviours.chairs.textbook_carry import LaserBoxes
from robolab_ros.core.behaviours.motion_limits import MotionLimits
from robolab_ros.core.behaviours.nearby import Nearby
from robolab_ros.core.behaviours.textbook_colour_track import RedCounts, ThreeZoneTrack, count_red
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.polygons import PolygonMap
from robolab_ros.core.localization.textbook_range import KeepOrDiscardLocalizer
from robolab_ros.core.perception.textbook_incremental import fit_walls
from robolab_ros.core.scan import Scan


@pytest.mark.parametrize(
    ("columns", "state", "turn"),
    [(slice(3, 9), "turn_left", 1), (slice(30, 40), "turn_right", -1), (slice(17, 35), "ahead", 0)],
)
def test_red_pixels_in_the_middle_row_steer(columns, state, turn):
    image = np.full((39, 52, 3), 255, np.uint8)
    image[:10], image[19, 45:], image[19, columns] = (200, 0, 0), (80, 80, 80), (120, 30, 30)
    machine = ThreeZoneTrack(MotionLimits())
    velocity = machine.step(RedCounts(*count_red(image), Nearby(np.empty((0, 2)))), 0.05)
    assert (machine.state, np.sign(velocity.turn), velocity.forward > 0) == (state, turn, not turn)


def test_the_chair_turns_away_from_a_laser_box_and_keeps_to_that_side():
    boxes, left, right = LaserBoxes(ChairParameters()), np.array([[0.9, 0.3]]), np.array([[0.9, -0.3]])
    assert LaserBoxes(ChairParameters()).steer(right, -0.5).turn > 0
    assert boxes.steer(left, 0.5).turn < 0 and boxes.steer(right, 0.5).turn < 0
    clear = boxes.steer(np.array([[0.9, 0.6], [2.0, 0.0]]), 0.5)
    assert clear.forward > 0 and clear.turn > 0


def test_particles_are_kept_or_discarded_and_start_afresh_if_none_is_good():
    floor = PolygonMap.from_polygons([(0, 0), (2, 0), (2, 1), (0, 1)])
    parameters = LocalizerParameters(range_particles=2000, robot_radius=0.03)
    localizer = KeepOrDiscardLocalizer(floor, parameters, np.random.default_rng(0))

    def ranges_after(reading):
        localizer.request_update()
        localizer.update(Scan(np.array([reading]), 0.0, 0.1, 0.01, 9.0), Pose())
        return floor.ranges(localizer.particles, np.zeros(2), np.zeros(1))

    ranges = ranges_after(1.0)
    assert len(ranges) == 2000 and np.abs(ranges - 1).max() < 0.2
    assert np.ptp(np.unique(ranges, return_counts=True)[1]) <= 1
    assert len(np.unique(ranges_after(5.0))) == 2000 and not localizer.localized


@pytest.mark.parametrize(("outside", "walls"), [(0, 2), (4, 2), (5, 3)])
def test_the_maze_reports_fitter_bridges_up_to_four_points_and_keeps_a_corner(outside, walls):
    points = spaced_points(np.array([[1.0, -1, 1, 1], [0.95, 1, -1, 1]]), 0.05)
    inside = np.ones(len(points), bool)
    inside[10 : 10 + outside] = False
    points[~inside] *= 9
    found = fit_walls(points, inside, 0.03)
    assert len(found) == walls and found[-1] == pytest.approx([0.95, 1, -1, 1])


def test_the_maze_reports_fitter_merges_a_wall_that_noise_has_split():
    points = spaced_points(np.array([[1.0, -1, 1, 1]]), 0.05)
    points[20, 0] += 0.08
    assert fit_walls(points, np.ones(len(points), bool), 0.03) == pytest.approx(np.array([[1, -1, 1, 1]]))
