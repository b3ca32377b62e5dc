"""How well walkers are tracked in the simulator: python benchmarks/score_tracking.py [SEEDS].

A Jackal circles under field conditions and tracks from its own odometry. A walker counts once it is within
5 m and has had three or more returns in every scan for a second. Tracks are compared with the truth as seen
from the robot, so that odometry's drift plays no part. A false track is over 0.7 m from every walker.
"""

import sys
import time

import numpy as np

import _common  # noqa: F401
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.odometry.wheels import OdometryParameters, WheelOdometry
from robolab_ros.core.perception.tracking import ObstacleTracker
from robolab_ros.core.timing.lidar_timing import LidarTiming
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.conditions import FIELD
from robolab_ros.sim.remote import RemoteRobot
from robolab_ros.sim.simulation import Simulation

_SECONDS = 30


def scans(world_name: str, seed: int):
    """For each scan: the simulation, the deskewed beams, their stamp, odometry's pose and the true one."""
    robot = load_robot("jackal_rectangle")
    remote = RemoteRobot(simulation := Simulation(load_world(world_name), robot, seed, FIELD), "lidar")
    wheels = WheelOdometry(OdometryParameters.pick(robot.defaults_for("odometry")))
    odometry, truth, lidar = PoseHistory(), PoseHistory(), LidarTiming()
    while simulation.time < _SECONDS:
        remote.command(Velocity(0.4, (0.8 + 0.1 * seed) * (1 if seed % 2 else -1)))
        readings, now = remote.step(), simulation.time
        odometry.add(now, wheels.update(now, *simulation.drive.encoders))
        truth.add(now, simulation.drive.pose)
        for _, scan, stamp in readings:
            lidar.freshness.arrived(stamp, now)
            beams = lidar.correct(scan, odometry, now).beams(robot.footprint.inscribed_radius)
            yield simulation, beams, stamp, odometry.pose(stamp), truth.pose(stamp)


def score(world_name: str, seeds: int) -> str:
    found, errors, false, costs = [], [], [], []
    for seed in range(seeds):
        tracker, hidden_at = ObstacleTracker(), {}
        for simulation, beams, stamp, pose, true_pose in scans(world_name, seed):
            began = time.process_time()
            tracker.update(beams, pose, stamp)
            costs.append(time.process_time() - began)
            movers, to_world = tracker.moving(stamp), true_pose @ pose.inverse()
            places, ahead = to_world.apply(movers[:, :2]), to_world.apply(movers[:, :2] + movers[:, 2:4])
            returns, explained = true_pose.apply(beams.points), np.zeros(len(movers), bool)
            for index, walker in enumerate(simulation.world.walkers):
                place = walker.pose(stamp)
                distances = np.hypot(*(places - place.position).T)
                explained |= distances < 0.7
                in_view = (np.hypot(*(returns - place.position).T) < 0.4).sum() >= 3
                if not in_view or true_pose.distance_to(place) > 5:
                    hidden_at[index] = stamp
                elif stamp - hidden_at.get(index, 0.0) > 1.0:
                    found.append(distances.min(initial=9.0) < 0.5)
                    if found[-1]:
                        best, velocity = distances.argmin(), walker.speed * np.exp(1j * place.yaw)
                        errors.append((distances[best], abs((ahead - places)[best] @ (1, 1j) - velocity)))
            false.append((~explained).sum())
    cells = [f"{100 * np.mean(found):.1f}% of {len(found)}" if found else ""]
    cells += [f"{value:.2f}" for value in np.median(errors, axis=0)] if errors else ["", ""]
    cells += [f"{np.sum(false)} in {len(false)} scans", f"{1e3 * np.median(costs):.2f} ms"]
    return f"| {world_name} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print(
        "| world | walkers tracked | median error, m | m/s | false tracks | CPU for a scan |\n"
        + "|---" * 6
        + "|"
    )
    for name in ("crowd", "hall"):
        print(score(name, int(sys.argv[1]) if sys.argv[1:] else 4), flush=True)
