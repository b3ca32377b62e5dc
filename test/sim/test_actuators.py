import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.blobs import find_blobs
from support.simulated import drive, readings, simulate, wall_at

IN_THE_JAWS = Pose(0.54)


def gripping(chair=IN_THE_JAWS, *others, seed=1, **world):
    simulation = simulate("pioneer", seed, chairs=(chair, *others), **world)
    simulation.grippers["gripper"].command(True)
    drive(simulation, STOP, 1)
    return simulation


def test_the_camera_pans_at_its_speed_up_to_its_limit():
    simulation = simulate("pioneer", chairs=(Pose(0, 2),))
    pan = simulation.pans["camera"]
    pan.command(3.0)
    drive(simulation, STOP, 0.5)
    assert pan.angle == pytest.approx(0.75)
    drive(simulation, STOP, 1)
    (tag,) = find_blobs(readings(simulation, "camera", 1)[0][..., 2::-1], "pink")
    assert tag.bearing(160, 0.85) == pytest.approx(math.pi / 2 - 1.75, abs=0.005)
    with pytest.raises(InputError, match="finite"):
        pan.command(math.nan)


@pytest.mark.parametrize("chair", [Pose(0.6), Pose(0.54, 0.07), Pose(0.54, 0, math.pi)])
def test_only_the_tagged_leg_between_the_jaws_is_gripped(chair):
    assert readings(gripping(), "gripper", 1) == [True]
    assert readings(gripping(chair), "gripper", 1) == [False]


def test_some_grips_slip():
    assert np.mean([gripping(seed=seed).scene.carrying for seed in range(60)]) == pytest.approx(0.85, abs=0.1)


def test_a_chair_goes_along_until_it_is_released():
    simulation = gripping()
    drive(simulation, Velocity(0.3, 0.5), 3)
    pose = drive(simulation, STOP, 1).pose
    assert readings(simulation, "lidar", 1)[0].ranges[180] == pytest.approx(0.22, abs=0.04)
    simulation.grippers["gripper"].command(False)
    assert drive(simulation, Velocity(-0.2, 0), 2).contacts == 0
    assert simulation.scene.chairs[0] == pytest.approx(pose @ IN_THE_JAWS)


def test_a_carried_chair_collides_when_driven_or_swung():
    pushed = drive(gripping(walls=wall_at(1.0)), Velocity(0.3, 0), 3)
    assert (pushed.pose.x, pushed.contacts) == (pytest.approx(0.24, abs=1e-3), 1)
    swung = drive(gripping(IN_THE_JAWS, Pose(0, 0.8)), Velocity(0, 1), 3)
    assert swung.contacts == 1
    assert 0.5 < swung.pose.yaw < 1.2


def test_a_standing_chair_blocks_the_robot():
    robot = drive(simulate("pioneer", chairs=(Pose(1),)), Velocity(0.3, 0), 3)
    assert (robot.pose.x, robot.contacts) == (pytest.approx(0.51, abs=1e-3), 1)
