import math

import numpy as np
import pytest

from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.world import World
from support.chairs import Trial

DESK, OTHER_DESK = (4.5, 1.2, 0.0), (4.5, 2.8, 0.0)
START = Pose(0.8, 2)


def trial(*chairs, desks=DESK, posts=(), start=START, **options):
    """In a room of 5 m x 4 m. The map has only its walls."""
    walls = (np.array([[0.0, 0], [5, 0], [5, 4], [0, 4], [0, 0]]),)
    grid = Grid(np.pad(np.zeros((40, 50), np.int8), 1, constant_values=100), 0.1, Pose(-0.1, -0.1))
    world = World(start=start, walls=walls, chairs=chairs, circles=np.reshape(posts, (-1, 3)))
    return Trial(world, grid, desks, **options)


def test_it_circles_on_the_right_grips_and_delivers():
    run = trial(Pose(2.2, 2, math.pi / 2)).run("face")
    assert run.mission.recorded[0] == pytest.approx([2.2, 2], abs=0.02)
    assert run.simulation.drive.pose[:2] == pytest.approx((2.2, 1.28), abs=0.1)
    assert run.simulation.time < 12  # a quarter of the circle, not three
    assert run.run().mission.state == "done"
    assert run.chairs[0].distance_to(DESK) < 0.04


def test_it_takes_the_other_side_if_the_right_is_blocked():
    run = trial(Pose(2.2, 2, math.pi), posts=[2.3, 1.3, 0.1]).run("choose_desk")
    assert run.simulation.scene.carrying
    assert run.states.count("circle") == 1
    assert run.simulation.drive.pose.x > 2.6


def test_a_failed_grip_is_tried_again():
    run = trial(Pose(2, 2), slips=0.7, seed=2).run("choose_desk")
    assert run.states.count("grip") == run.states.count("back_off") + 1 > 1
    assert run.simulation.scene.carrying


def test_a_chair_at_home_is_left_alone_and_its_desk_is_not_used():
    home = Pose(4.45, 1.25)
    run = trial(home, Pose(2.2, 1.4), desks=DESK + OTHER_DESK, start=Pose(0.8, 1.4)).run()
    assert (run.mission.state, run.chairs[0]) == ("done", home)
    assert run.chairs[1].distance_to(OTHER_DESK) < 0.04


def test_it_eases_a_chair_away_from_a_wall_before_it_turns():
    run = trial(Pose(0.35, 2, math.pi), start=Pose(1.8, 2, math.pi), posts=[1.0, 2.55, 0.1]).run("carry")
    assert run.simulation.drive.pose.distance_to((1.0, 2.55)) > 0.9
    assert run.run().chairs[0].distance_to(DESK) < 0.04


def test_an_empty_room_is_searched_once():
    mission = trial().run(seconds=120).mission
    assert (mission.state, mission.reason) == ("done", "0 chairs are home")


def test_a_chair_whose_tagged_leg_faces_a_corner_is_reported():
    chair = Pose(0.4, 0.4, math.pi / 4)
    run = trial(chair, start=Pose(1.8, 1.8, -2.3)).run()
    assert run.mission.reason.startswith("the chair at (0.4, 0.4) is not home")
    assert (run.mission.state, run.chairs) == ("failed", [chair])


def test_a_dropped_chair_is_fetched_again():
    run = trial(Pose(2, 2)).run("swing")
    run.simulation.grippers["gripper"].command(False)
    assert run.run().mission.state == "done"
    assert run.states.count("grip") == 2
    assert run.chairs[0].distance_to(DESK) < 0.04


def test_desks_come_in_threes():
    with pytest.raises(InputError, match="not 4 numbers"):
        ChairParameters(desks=(1, 2, 3, 4))
