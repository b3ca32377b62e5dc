"""Drives in the simulator, with known errors planted in what the robot reports."""

import dataclasses
import math

import numpy as np

from robolab_ros.core.calibration.calibration import Calibrator
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.conditions import Conditions
from robolab_ros.sim.simulation import Simulation

# Scale as a share, rad/m, m, rad and s.
TOLERANCES = {
    "distance_scale": 0.003,
    "turn_scale": 0.003,
    "turn_per_metre": 0.01,
    "mount_x": 0.005,
    "mount_y": 0.005,
    "mount_yaw": math.radians(0.3),
    "clock_offset": 0.01,
    "sweep_time": 0.01,
}


def calibrate_simulated(seed, seconds, slip=0.0):
    """A Neato roams the flat. Returns each quantity's error and its estimate."""
    rng, neato = np.random.default_rng(seed), load_robot("neato")
    robot = dataclasses.replace(
        neato, base=dataclasses.replace(neato.base, wheel_error=0, separation_error=0)
    )
    simulation = Simulation(load_world("flat"), robot, seed, Conditions(lidar_sweeps=True, slip=slip))
    lidar, (distance, turn) = robot.sensors[0], 1 + rng.uniform(-0.05, 0.05, 2)
    late, stated_mount = (
        rng.uniform(-0.15, 0.15),
        Transform.from_pose(lidar.pose @ Pose(*rng.uniform(-0.05, 0.05, 3))),
    )
    nominal = OdometryParameters(
        robot.base.wheel_radius / distance, robot.base.wheel_separation * turn / distance
    )
    wheels, history, calibrator = WheelOdometry(nominal), PoseHistory(math.inf), Calibrator()
    command, until = Velocity(0.0, 0.0), 0.0
    while simulation.time < seconds:
        simulation.drive.command(command)
        due = simulation.step(0.05)
        history.add(simulation.time, wheels.update(simulation.time, *simulation.drive.encoders))
        if lidar in due:
            scan = simulation.read(lidar)
            sweep, (x, y) = scan.time_increment * (len(scan.ranges) - 1), scan.beams().points.T
            reported = dataclasses.replace(
                scan, stamp=scan.stamp + late, mount=stated_mount, time_increment=0.0
            )
            calibrator.add(reported, wheels.pose)
            blocked = ((x > 0) & (x < 0.55) & (np.abs(y) < 0.28)).any()
            if simulation.time > until or (blocked and command.forward):
                spin = blocked or (command.forward and rng.random() < 0.5)
                command = (
                    Velocity(0.0, rng.choice([-1, 1]) * rng.uniform(0.6, 1.5))
                    if spin
                    else Velocity(0.25, 0.0)
                )
                until = simulation.time + rng.uniform(1, 3)
    calibration = calibrator.solve(history)
    truth = dict(zip(TOLERANCES, (distance, turn, 0.0, *lidar.pose, -late, sweep), strict=True))
    estimates = {name: getattr(calibration, name) for name in truth}
    return {name: (wrap_angle(each.value - truth[name]), each) for name, each in estimates.items()}
