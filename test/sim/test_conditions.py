import math
from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.conditions import FIELD, IDEAL, Conditions
from robolab_ros.sim.lidar import beam_interval
from robolab_ros.sim.network import Network
from robolab_ros.sim.remote import RemoteRobot
from robolab_ros.sim.simulation import Simulation
from support.simulated import PERFECT, wall_at


def noiseless(model):
    robot = load_robot(model)
    sensors = [
        replace(sensor, settings=replace(sensor.settings, noise=0.0, dropouts=0.0))
        for sensor in robot.sensors_of("lidar")
    ]
    return replace(robot, base=replace(robot.base, **PERFECT), sensors=tuple(sensors))


def test_field_has_the_documented_values():
    assert Conditions(True, 0.06, 0.02, 0.08, 0.02, 0.02, 0.02, 0.002, 0.01, 0.0) == FIELD


@pytest.mark.parametrize("model", ["neato", "jackal"])
def test_each_beam_of_a_sweep_lands_on_the_wall_from_its_own_pose(model):
    room = (np.array([[-3, -3], [3, -3], [3, 3], [-3, 3], [-3, -3]], float),)
    simulation = Simulation(World(walls=room), noiseless(model), 0, Conditions(lidar_sweeps=True))
    remote, command = RemoteRobot(simulation), Velocity(0.12, 1.4)
    readings = []
    for _ in range(40):
        remote.command(command)
        readings += remote.step()
        if readings and readings[-1].stamp > 1:
            break
    lidar, scan, stamp = readings[-1]
    ages = simulation.time - stamp - beam_interval(lidar) * np.arange(len(scan.ranges))
    assert ages[-1] == pytest.approx(0, abs=1e-9)
    assert ages[0] == pytest.approx(lidar.settings.field_of_view / math.tau / lidar.rate, rel=0.01)

    def misses(ages):
        poses = [simulation.drive.pose.advance(*command.scaled(-age)) @ lidar.pose for age in ages]
        beams = zip(poses, scan.angles, scan.ranges, strict=True)
        ends = np.array([(pose @ Pose(yaw=angle) @ Pose(reach))[:2] for pose, angle, reach in beams])
        return np.abs(np.abs(ends).max(axis=1) - 3).max()

    assert misses(ages) < 0.006
    assert misses(0 * ages) > 0.05


def test_the_network_delays_and_loses_as_stated_and_keeps_the_order():
    network, delays, received = Network(FIELD, seed=1), [], []
    for step in range(4000):
        network.send_command(0.05 * step, step)
        arrived = network.commands(0.05 * step)
        delays += [0.05 * (step - sent) for sent in arrived]
        received += arrived
    assert received == sorted(received)
    assert 1 - len(received) / 4000 == pytest.approx(0.02, abs=0.007)
    assert np.mean(delays) == pytest.approx(0.105, abs=0.005)
    assert min(delays) == pytest.approx(0.1)
    assert max(delays) > 0.19


@pytest.mark.parametrize(("conditions", "steps"), [(IDEAL, 1), (Conditions(command_delay=0.2), 5)])
def test_the_wheels_answer_after_the_delay(conditions, steps):
    remote, speeds = RemoteRobot(Simulation(World(), noiseless("neato"), 0, conditions)), []
    for _ in range(6):
        remote.command(Velocity(0.2))
        remote.step()
        speeds.append(remote.simulation.drive.velocity.forward)
    assert np.flatnonzero(speeds)[0] + 1 == steps


def test_the_wheels_are_one_to_two_percent_off_either_way():
    errors, robot = [], noiseless("neato")
    for seed in range(20):
        drive = Simulation(World(), robot, seed, replace(FIELD, slip=0.0, wheel_mismatch=0.0)).drive
        drive.command(Velocity(0.3))
        drive.step(0.2)
        errors.append(drive.pose.x / (drive.encoders[0] * robot.base.wheel_radius) - 1)
    assert 0.01 <= np.abs(errors).min() <= np.abs(errors).max() <= 0.02
    assert min(errors) < 0 < max(errors)


def test_crosstalk_shows_a_wall_to_a_sonar_that_faces_past_it():
    robot = load_robot("khepera4")
    ahead, aside = sorted(robot.sensors_of("sonar"), key=lambda sonar: abs(sonar.pose.yaw))[:2]

    def echoes(share):
        simulation = Simulation(World(walls=wall_at(0.6)), robot, 0, Conditions(sonar_crosstalk=share))
        readings = np.array([simulation.read(aside) for _ in range(300)])
        return readings[np.isfinite(readings)]

    assert not len(echoes(0.0))
    assert len(echoes(0.4)) == pytest.approx(300 * 0.4 / 2, rel=0.35)
    assert np.median(echoes(0.4)) == pytest.approx(0.6 - ahead.pose.x, abs=0.02)
