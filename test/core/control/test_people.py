import numpy as np
import pytest

from robolab_ros.core.control.driver import Status
from robolab_ros.core.walker import Walker
from robolab_ros.sim.conditions import FIELD
from support.driving import Drive, box, world

HALL = [*box(-3, -4, 8, 4), [-3, -4]]


def among(walker, plan, walls=(HALL,), **settings):
    hall = world(walls, robot="jackal", walkers=(walker,))
    return Drive(hall, plan, conditions=FIELD, max_speed=1.0, **settings)


def test_it_passes_behind_someone_who_crosses_and_whom_it_would_otherwise_meet():
    walker = Walker(np.array([[2.5, -3.0], [2.5, 3.5]]), speed=1.0, legs=True)
    drive = among(walker, [5, 0]).run(20)
    assert drive.arrived
    crossing = int(np.argmax(drive.track[:, 0] > 2.5))
    assert walker.pose(0.05 * crossing).y > drive.track[crossing, 1] + 0.6
    assert among(walker, [5, 0], avoid_people=False).run(4).simulation.drive.contacts


def test_it_steps_aside_for_someone_head_on_and_rejoins_its_plan_further_on():
    drive = among(Walker(np.array([[7.0, 0.0], [-2.5, 0.0]]), speed=0.8), [[0, 0], [6, 0]])
    while drive.driver.status is Status.DRIVING and drive.simulation.time < 20:
        drive.step()
        assert not len(drive.driver.blockage())
    assert drive.arrived and drive.simulation.time < 10
    assert np.diff(drive.track[:, 0]).min() > -0.005
    assert np.abs(drive.track[:, 1]).max() == pytest.approx(1.0, abs=0.45)


def test_it_follows_someone_slow_along_a_corridor_without_giving_up():
    corridor = [*box(-1, -0.5, 8, 0.5), [-1, -0.5]]
    drive = among(Walker(np.array([[1.5, 0.0], [7.5, 0.0]]), speed=0.4), [3, 0], [corridor], patience=3.0)
    assert drive.run(15).arrived
