from dataclasses import replace

import numpy as np

from robolab_ros.core.faults import Deadband, DeadMotor, Held
from robolab_ros.core.jobs import Cause
from robolab_ros.sim.conditions import FIELD
from support.driving import Drive, box, world

ROOM = world(walls=[[*box(-2, -3, 6, 3), [-2, -3]]])


def after_a_dead_motor(fault):
    drive = Drive(replace(ROOM, faults=(fault,)), [4, 0], conditions=FIELD).run(6)
    assert drive.driver.failure is Cause.MOTOR_FAULT
    while drive.simulation.time < 6:
        drive.step(steer=False)  # an idle node sleeps
    drive.driver.follow(np.array([[2.0, 0.0]]))
    return drive, drive.simulation.drive.pose


def test_a_new_goal_does_not_swing_the_robot_round_a_wheel_that_is_still_dead():
    drive, before = after_a_dead_motor(DeadMotor(start=2.0))
    assert drive.run(12).driver.failure is Cause.MOTOR_FAULT
    assert drive.simulation.drive.pose.distance_to(before) < 0.005


def test_it_drives_on_once_the_wheel_turns_again():
    drive, _ = after_a_dead_motor(DeadMotor(start=2.0, end=5.0))
    assert drive.run(25).arrived


def test_it_counts_the_time_for_which_a_held_base_ignores_its_commands():
    drive = Drive(replace(ROOM, faults=(Held(start=1.0, end=5.5),)), [4, 0], conditions=FIELD)
    assert 3 < drive.run(5.4).driver.base.ignored_for < 4.4
    assert drive.run(6.5).driver.base.ignored_for == 0


def test_a_deadband_is_learnt_from_slight_turns_that_the_base_ignores_on_the_move():
    drive = Drive(replace(ROOM, faults=(Deadband(turn=0.25),)), [5, 0.4], conditions=FIELD).run(30)
    assert drive.arrived and drive.driver.base.min_turn_rate > 0.1
