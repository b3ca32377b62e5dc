"""What is left when the main sweep is over: patches beside unmapped things, and cells in a slanting wall."""

import numpy as np
import pytest
import shapely
from scipy import ndimage

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.grid import OCCUPIED, Grid
from robolab_ros.core.limits import MAX_FENCES
from robolab_ros.core.planning.coverage import CoverageParameters, plan_coverage
from robolab_ros.core.planning.coverage.mission import Mission

SETTINGS = CoverageParameters(margin=0.05, wall_depth=0.025, overlap=0.12, goal=0.985)
BOX = shapely.box(3.0, 3.0, 3.4, 3.35)


def room(rows, columns):
    return Grid(np.pad(np.zeros((rows, columns), np.int8), 2, constant_values=OCCUPIED), 0.05)


def test_a_patch_beside_an_unmapped_box_is_covered_though_the_share_is_met():
    grid, start = room(160, 160), np.array([1.0, 1.0])
    mission, patch = Mission(grid, 0.17), shapely.box(3.4, 2.9, 3.65, 3.45)
    cells = mission.record.grid.centres(np.ones_like(mission.record.covered))
    mission.record.covered[:] = ~shapely.contains_xy(BOX.union(patch), *cells.T).reshape(164, 164)
    for _ in range(3):
        mission.unmapped.add(spaced_points(edges([shapely.get_coordinates(BOX)]), 0.02))
    mission.unmapped.add(np.array([[3.6, 3.1]]))  # someone who walked by
    assert not mission.obstacles().occupied[40:100, 40:100].any()
    plan = mission.what_is_left(mission.obstacles(finishing=True), start, SETTINGS, Fences(), None)
    assert mission.accept(plan, SETTINGS.goal)
    assert mission.progress > SETTINGS.goal
    assert BOX.distance(shapely.LineString(plan.path)) > 0.19
    assert shapely.LineString(plan.path).distance(shapely.Point(3.58, 3.2)) < 0.17


def test_the_goal_is_met_between_slanting_walls_and_the_path_keeps_its_distance():
    rooms = np.tile(room(40, 30).cells, (2, 3))
    rooms[14:30, 2:-2] = rooms[58:74, 2:-2] = rooms[2:-2, 9:25] = 0  # doors
    grid = Grid(ndimage.rotate(rooms, 20, order=0, cval=OCCUPIED), 0.05)
    depth = ndimage.distance_transform_edt(grid.free)
    plan = plan_coverage(grid, grid.centres(depth == depth.max())[0], CoverageParameters(robot_radius=0.31))
    assert plan.share >= 0.99
    walls = shapely.multilinestrings(grid.outline(grid.occupied).reshape(-1, 2, 2))
    assert walls.distance(shapely.LineString(plan.path)) > 0.31 - 1e-6


def test_more_fences_than_can_be_planned_among_are_refused():
    fences = Fences(walls={str(n): [[n, 9], [n, 10]] for n in range(MAX_FENCES + 1)})
    with pytest.raises(InputError, match="10,001 fences to plan among are too many"):
        plan_coverage(room(40, 40), (1, 1), fences=fences)
