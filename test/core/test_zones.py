"""Keep-out and speed masks, the collision monitor's zones, and costmaps."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays

from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.costmap import global_costmap, local_costmap, raw_costs
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity
from robolab_ros.core.perception.observations import Observation
from robolab_ros.core.scan import Scan
from robolab_ros.core.zones.collision_monitor import CollisionMonitor
from robolab_ros.core.zones.masks import SpeedMask, graded_cells_warning, keepout_fences
from robolab_ros.formats.collision_zones import parse_zones

ROBOT, AHEAD = DriverParameters(robot_radius=0.2, max_speed=3.0), Velocity(0.5, 0.2)
FRONT = "[[0.6, 0.3], [0, 0.3], [0, -0.3], [0.6, -0.3]]"


@settings(max_examples=60, deadline=None)
@given(arrays(bool, (9, 8)))
def test_a_keepout_mask_forbids_exactly_its_black_cells(free):
    mask = Grid(np.where(free, 0, 100).astype(np.int8), 0.05, Pose(3.0, -1.0, 0.4))
    inside = mask.centres(np.ones_like(free))
    assert (keepout_fences(mask).forbidden(inside) == ~free.ravel()).all()


def test_grey_and_unknown_cells_forbid_nothing_and_grey_ones_are_named():
    mask = Grid(np.array([[-1, 60, 99]], np.int8), 1.0)
    assert not keepout_fences(mask) and "2 cells" in graded_cells_warning(mask)


@pytest.mark.parametrize("sense", [1, -1])
def test_it_has_slowed_down_by_the_time_that_it_enters_a_speed_zone(sense):
    cells = np.zeros((4, 200), np.int8)
    cells[:, 100:140] = 80  # from x = 5 to 7, 20% of the top speed
    mask, limits = SpeedMask(Grid(cells, 0.05, Pose(0, -0.1))), DriveLimits(max_speed=1.5)
    x, velocity, track = 0.0, STOP, []
    while x < 9:
        top = min(mask.limit(Pose(x, 0, math.pi * (sense < 0)), velocity, limits), 1.5)
        velocity = limits.approach(velocity, Velocity(sense * top), 0.05)
        x += 0.05 * abs(velocity.forward)
        track.append((x, abs(velocity.forward)))
    x, speed = np.array(track).T
    assert speed[(x > 5) & (x < 7)] == pytest.approx(0.3) and speed[x < 2].max() == speed[-1] == 1.5


def limited(zones, wall, wanted=AHEAD):
    """With a wall that far ahead, seen before the robot drove its last 0.1 m."""
    monitor, angles = CollisionMonitor(parse_zones(zones)), np.linspace(-0.3, 0.3, 31)
    scan = Scan((wall + 0.1) / np.cos(angles), -0.3, 0.02, 0.05, 5.0)
    monitor.observe(Observation("scan", "scan", 0.0, Pose(1, 2, 1), scan.beams(), 0.05, 5.0))
    return monitor.limited(wanted, Pose(1, 2, 1) @ Pose(0.1), ROBOT)


def test_each_kind_of_zone_acts_only_while_something_is_in_it():
    for zone, expected in {
        f"action_type: stop, points: '{FRONT}'": STOP,
        "action_type: stop, points: [0.6, 0.3, 0, 0.3, 0, -0.3, 0.6, -0.3]": STOP,
        "action_type: slowdown, radius: 0.6, slowdown_ratio: 0.4": (0.2, 0.08),
        f"action_type: limit, points: {FRONT}, linear_limit: 0.3, angular_limit: 0.1": (0.25, 0.1),
        "action_type: stop, radius: 0.6, min_points: 40": AHEAD,
    }.items():
        assert limited(f"zone: {{{zone}}}", 0.55) == pytest.approx(expected), zone
        assert limited(f"zone: {{{zone}}}", 0.65) == AHEAD
    approach = "body: {action_type: approach, time_before_collision: 2}"
    assert limited(approach, 0.68, Velocity(0.5)).forward == pytest.approx(0.25)
    assert limited(approach, 1.3, Velocity(0.5)).forward == 0.5


def test_a_zone_that_goes_by_the_velocity_lets_the_robot_back_away():
    zones = f"""
    zone:
      action_type: stop
      velocity_polygons:
        forward: {{points: {FRONT}, linear_min: 0, linear_max: 1}}
        backward: {{radius: 0.3, linear_min: -1, linear_max: 0}}
    """
    assert limited(zones, 0.5) == limited(zones, 0.5, Velocity(2.0)) == STOP
    assert limited(zones, 0.5, Velocity(-0.2)) == Velocity(-0.2)


@pytest.mark.parametrize(
    ("zone", "complaint"),
    [
        ("{action_type: halt}", "action_type cannot be 'halt'"),
        ("{action_type: stop, raduis: 1}", "did you mean 'radius'"),
        ("{action_type: stop, points: [[0, 0], [1, 1]]}", "the polygon needs at least 3"),
        ("{action_type: stop, points: '[]'}", "the polygon needs at least 3"),
    ],
)
def test_a_bad_zone_is_named(zone, complaint):
    with pytest.raises(InputError, match=f"front: .*{complaint}"):
        parse_zones(f"front: {zone}")


def test_a_costmap_falls_from_lethal_to_free_and_shows_fences_and_the_unknown():
    cells = np.zeros((10, 40), np.int8)
    cells[:, 0], cells[:, 20] = 100, -1
    grid, rug = Grid(cells, 0.1), Fences(keepout={"rug": [[3, -1], [5, -1], [5, 2], [3, 2]]})
    costmap = global_costmap(grid, grid.free, rug, 0.25, 0.55)
    row = costmap.cells[5].tolist()
    assert row[:3] == [100, 99, 99] and 99 > row[3] > row[4] > row[5] > row[6] == 0
    assert row[20] == -1 and set(row[30:]) == {100}
    assert raw_costs(costmap)[5, [0, 1, 6, 20]].tolist() == [254, 253, 0, 255]
    local = local_costmap(np.array([[7.52, 3.01], [90, 0]]), Pose(7, 3), 1.0, 0.05, 0.2, 0.3)
    assert local.values_at([[7.52, 3.01], [7.4, 3.01], [7, 3]]).tolist() == [100, 99, 0]
