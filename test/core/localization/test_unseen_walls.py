"""What the map has and the lidar does not show, and what the lidar shows and the map lacks."""

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import spaced_points
from robolab_ros.core.localization._visibility import update_visibility
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.scan_matching import refine
from support.localizing import ROOMS, draw, sense
from support.rooms import box

HERE, GLASS = Pose(5.0, 2.0, 0.5), box(5.8, 1.8, 7.0, 3.6)


def painted(walls, shape):
    grid, corners = draw(walls), shape.reshape(-1, 2)
    centres = grid.centres(np.ones(grid.cells.shape, bool)).reshape(*grid.cells.shape, 2)
    grid.cells[((centres > corners.min(axis=0)) & (centres < corners.max(axis=0))).all(axis=2)] = 100
    return grid


def stand(localizer, world, scans):
    rng = np.random.default_rng(0)
    for _ in range(scans):
        localizer.update(sense(world, HERE, rng), Pose())
    return localizer


def beside_mapped_glass():
    localizer = Localizer(painted(ROOMS, GLASS), LocalizerParameters(), np.random.default_rng(0))
    localizer.set_pose(HERE, odometry=Pose())
    return stand(localizer, ROOMS, 20)


@pytest.mark.parametrize(
    ("grid", "deviation", "excused"),
    [
        (painted(ROOMS, GLASS), 0.02, True),
        (painted(ROOMS, GLASS), 0.5, False),
        (draw(np.vstack([ROOMS, GLASS])), 0.02, False),
    ],
)
def test_only_a_filled_shape_stops_contradicting_and_only_a_well_known_pose(grid, deviation, excused):
    model = MeasurementModel(DistanceField(grid), LocalizerParameters())
    beams = sense(ROOMS, HERE, np.random.default_rng(0)).beams(0.1)
    before = model.fit(HERE, Observation(beams, LocalizerParameters())).score
    for _ in range(4):
        update_visibility(model, HERE, np.diag([deviation, deviation, 0.005]) ** 2, beams)
    assert (model.fit(HERE, Observation(beams, LocalizerParameters())).score > before + 0.05) == excused


def test_a_thing_beside_such_glass_is_not_matched_to_it():
    localizer = stand(beside_mapped_glass(), np.vstack([ROOMS, GLASS + np.array([0.13, 0, 0.13, 0])]), 10)
    assert localizer.pose == pytest.approx(HERE, abs=0.02)


def test_a_wall_counts_again_once_the_lidar_sees_it():
    assert stand(beside_mapped_glass(), np.vstack([ROOMS, GLASS]), 3).fit > 0.95


def test_returns_within_a_painted_block_are_not_drawn_to_its_far_side():
    grid = painted(box(0, 0, 6, 6), box(3.2, 2.2, 4.8, 3.8))
    pose, seen = Pose(2, 3), spaced_points(np.array([(4.65, 2.7, 4.65, 3.3)]), 0.02)
    assert refine(DistanceField(grid), pose, pose.inverse().apply(seen), 0.1).pose == pytest.approx(pose)


def test_a_box_beside_the_lidar_has_far_fewer_of_the_returns_that_are_used_than_of_the_beams():
    world = np.vstack([box(-3, -3, 3, 3), box(0.2, -0.4, 0.8, 0.4)])
    beams = sense(world, Pose(), np.random.default_rng(0)).beams(0.1)
    used = Observation(beams, LocalizerParameters()).ranges
    assert (beams.ranges < 1).mean() > 0.33 and (used < 1).mean() < 0.15
