"""Waypoints and the three bugs, in the simulator."""

import math

import numpy as np
import pytest

from robolab_ros.core.behaviours.bugs import WALLED_IN, Bug1, Bug2, BugParameters
from robolab_ros.core.behaviours.tangent_bug import TangentBug
from robolab_ros.core.behaviours.waypoints import WaypointParameters, Waypoints
from robolab_ros.core.errors import InputError
from robolab_ros.core.world import World
from robolab_ros.formats.worlds import load_world
from support.behaving import Rig, scaled

BUGS = [Bug1, Bug2, TangentBug]


def box(left, bottom, right, top):
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]], float)


def seek(bug, world, goal, robot="khepera3", **changes):
    rig = Rig(world, robot)
    machine = rig.run(bug(rig.settings(BugParameters, **changes), goal), rig.pose_and_obstacles, 200)
    assert rig.drive.contacts == 0
    return rig, machine


def test_waypoints_drives_the_laps_in_straight_lines():
    rig, route = Rig(World()), [(0.2, 0), (0.2, 0), (0.2, 0.2), (0, 0)]
    machine = rig.run(Waypoints(rig.settings(WaypointParameters, laps=2), route), rig.pose_and_obstacles, 60)
    assert (machine.state, machine.reached) == ("done", 8)
    assert rig.distance == pytest.approx(2 * (0.4 + 0.2 * math.sqrt(2)), rel=0.05)


def test_waypoints_waits_for_an_obstacle_and_then_gives_up():
    rig = Rig(World(polygons=(box(0.2, -0.1, 0.3, 0.1)[:-1],)))
    machine = rig.run(
        Waypoints(rig.settings(WaypointParameters, patience=2.0), [(1, 0)]), rig.pose_and_obstacles, 9
    )
    assert machine.reason == "something stands in the way to waypoint 1"
    assert rig.drive.contacts == 0


def test_a_route_needs_whole_pairs():
    with pytest.raises(InputError, match="pairs"):
        WaypointParameters(route=(1, 2, 3))


def test_each_bug_gets_out_of_a_trap_and_beats_the_one_before():
    trap = World(walls=(np.array([[0.2, 0.25], [0.5, 0.25], [0.5, -0.3], [0.2, -0.3]]),))
    runs = [seek(bug, trap, (1.1, 0.0)) for bug in BUGS]
    assert all(rig.drive.pose.distance_to((1.1, 0)) < rig.robot.radius for rig, _ in runs)
    assert runs[0][0].distance > runs[1][0].distance > runs[2][0].distance


@pytest.mark.parametrize("hand", ["left", "right"])
def test_bug1_returns_by_the_shorter_way(hand):
    rig, machine = seek(Bug1, World(walls=(box(0.2, -0.1, 0.4, 0.6),)), (0.7, 0.0), hand=hand)
    perimeter = 1.8 + math.tau * machine.limits.clearance
    assert machine.state == "done"
    assert perimeter < rig.distance < 0.7 + 1.5 * perimeter


@pytest.mark.parametrize("bug", BUGS)
@pytest.mark.parametrize(
    "pen", [box(0.4, -0.2, 0.8, 0.2), box(-0.25, -0.25, 0.3, 0.25)], ids=["goal", "robot"]
)
def test_a_bug_tells_when_it_or_its_goal_is_walled_in(bug, pen):
    assert seek(bug, World(walls=(pen,)), (0.6, 0.0))[1].reason == WALLED_IN


@pytest.mark.parametrize("hand", ["left", "right"])
def test_bug2_does_not_take_a_graze_for_a_walled_in_goal(hand):
    assert seek(Bug2, World(circles=np.array([[0.3, 0.13, 0.05]])), (0.7, 0.0), hand=hand)[1].state == "done"


def test_with_a_lidar_tangent_bug_stays_out_of_the_trap():
    rig, machine = seek(TangentBug, scaled(load_world("bug_field"), 3), (6.9, 2.4), "neato")
    assert machine.state == "done"
    assert rig.distance < 1.25 * math.dist(rig.points[0], (6.9, 2.4))
