import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.control._separation import _WALKING, separation_share
from robolab_ros.core.control.driver import Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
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


@given(st.floats(0.6, 5), st.floats(0.05, 2), st.floats(0, 3), st.floats(0.1, 0.6), st.floats(0.3, 3))
def test_it_has_all_but_stopped_when_someone_who_walks_straight_at_it_arrives(
    distance, speed, pace, reaction, braking
):
    settings = DriverParameters(person_radius=0.3, max_acceleration=braking)
    speed *= separation_share(
        Velocity(speed, 0.0), np.array([[distance, 0.0, pace]]), Pose(), reaction, settings
    )
    times = np.arange(0, 5, 0.001)
    speeds = np.clip(speed - braking * (times - reaction), 0, speed)
    gaps = distance - 0.17 - 0.3 - max(pace, _WALKING) * times - 0.001 * np.cumsum(speeds)
    assert speeds[np.argmax(gaps <= 0)] < 0.05


@pytest.mark.parametrize(
    ("person", "slowed"),
    [
        ([0, 0.8, 0], True),
        ([-0.4, 0.7, 0], False),
        ([-0.4, 0.7, 1], True),
        ([-0.8, 0, 1], False),
        ([4, 0, 1], False),
    ],
)
def test_someone_beside_it_slows_it_for_as_long_as_they_could_cut_in(person, slowed):
    share = separation_share(
        Velocity(0.3, 0.0), np.array([person], float), Pose(), 0.5, DriverParameters(person_radius=0.3)
    )
    assert (share < 1) == slowed
