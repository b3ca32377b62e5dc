"""The cases of the exercise `kinematics`."""

import numpy as np

from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.course.case import Case, compare
from robolab_ros.course.marking._shapes import random_pose


def advance(case: Case) -> None:
    start, (radius, separation) = random_pose(case.rng), case.rng.uniform((0.02, 0.1), (0.06, 0.3)).tolist()
    a, b = case.rng.uniform((2, 6), (4, 8)).tolist()
    moves = {"to the left": (a, b), "to the right": (b, a), "straight on": (b, b), "on the spot": (-a, a)}
    moves |= {
        "backward": (-a, -b),
        "round one wheel": (0.0, a),
        "straight back": (-a, -a),
        "in a tight turn": (b, -a),
    }
    how, (left, right) = list(moves.items())[case.number % len(moves)]
    distance, turn = radius * (left + right) / 2, radius * (right - left) / separation
    arc = np.array([start.advance(share * distance, share * turn) for share in np.linspace(0, 1, 30)])
    case.draw("poses", "given", start, "start")
    case.draw("line", "right", arc[:, :2])
    case.draw("poses", "right", arc[-1])
    end = case.numbers(case.call(tuple(start), left, right, radius, separation), (3,), "x, y and theta")
    case.draw("poses", "yours", end)
    end[2] = arc[-1, 2] + wrap_angle(end[2] - arc[-1, 2])
    compare(f"After a move {how}, the pose", end, arc[-1])


def spin_then_drive(case: Case) -> None:
    start, (radius, separation) = random_pose(case.rng), case.rng.uniform((0.02, 0.1), (0.06, 0.3)).tolist()
    if case.number % 2:  # the goal's direction is then more than half a turn from the heading, as numbers
        start = start._replace(yaw=float(np.sign(start.yaw)) * case.rng.uniform(2.6, 3.1))
    turn, distance = np.sign(start.yaw) * case.rng.uniform(0.7, 3.0), case.rng.uniform(0.5, 2)
    goal = start.advance(0, turn).advance(distance, 0)[:2]
    case.draw("poses", "given", start, "start")
    case.draw("line", "right", [start[:2], goal])
    spin, drive = case.numbers(case.call(tuple(start), goal, radius, separation), (2,), "two angles")
    end = start @ Pose(yaw=2 * spin * radius / separation) @ Pose(drive * radius)
    case.draw("line", "yours", [start[:2], end[:2]])
    compare("The turn that your spin makes, in radians,", 2 * spin * radius / separation, turn)
    compare("The distance that your drive covers", drive * radius, distance)


PARTS = [advance, spin_then_drive]
