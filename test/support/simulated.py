"""Small worlds and robots for the simulator's tests."""

from dataclasses import replace

import numpy as np

from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.simulation import Simulation

PERFECT = {"wheel_error": 0.0, "separation_error": 0.0, "wheel_slip": 0.0, "encoder_step": 0.0}


def wall_at(x):
    return (np.array([[x, -50.0], [x, 50.0]]),)


def simulate(model="neato", seed=0, base=None, **world):
    """A robot at the origin, with perfect wheels unless `base` says otherwise."""
    robot = load_robot(model)
    return Simulation(
        World(**world), replace(robot, base=replace(robot.base, **PERFECT | (base or {}))), seed
    )


def sensor_of(simulation, name, **settings):
    (sensor,) = (sensor for sensor in simulation.robot.sensors if sensor.name == name)
    return replace(sensor, settings=replace(sensor.settings, **settings))


def readings(simulation, name, count=400, **settings):
    sensor = sensor_of(simulation, name, **settings)
    return [simulation.read(sensor) for _ in range(count)]


def drive(simulation, velocity, seconds, step=0.05):
    for _ in range(round(seconds / step)):
        simulation.drive.command(velocity)
        simulation.step(step)
    return simulation.drive
