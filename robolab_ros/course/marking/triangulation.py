"""The cases of the exercise `triangulation`."""

import math

import numpy as np

from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.course.case import Case, Wrong, as_tuples, compare
from robolab_ros.course.marking._shapes import directions, random_pose


def position(case: Case) -> None:
    """The robot is inside the beacons' circle or outside it. In every fourth case it is then put on it."""
    rng, frame = case.rng, random_pose(case.rng, 5.0)
    angles = rng.permutation(np.arange(3) * 2.1 + rng.uniform(-0.4, 0.4, 3))
    beacons = frame.apply(2 * directions(angles))
    case.draw("line", "scene", frame.apply(2 * directions(np.linspace(0, math.tau, 60))), "their circle")
    case.draw("points", "given", beacons, "beacons")
    radii = [rng.uniform(2.6, 4) if case.number % 2 else rng.uniform(0.2, 0.6)] + [2] * (case.number % 4 == 3)
    for radius in radii:
        angle = rng.uniform(0.7, 1.4)
        robot = random_pose(rng)._replace(x=0, y=0)
        place = frame.apply(radius * directions(np.array(angle)))
        bearings = [robot.bearing_to(beacon - place) for beacon in beacons]
        case.draw("points", "right", place)
        answer = case.call(as_tuples(beacons), bearings)
        if radius != 2:
            case.draw("points", "yours", found := case.numbers(answer, (2,), "x and y"))
            compare("The position", found, place)
        elif answer is not None:
            raise Wrong("The robot is on the beacons' circle, so it must return None.", 0)


def heading(case: Case) -> None:
    robot, bearing = random_pose(case.rng), case.rng.uniform(0.3, 2.8) * (-1) ** case.number
    beacon = robot.advance(0, bearing).advance(case.rng.uniform(1, 3), 0)[:2]
    case.draw("line", "given", [robot[:2], beacon], "to the beacon")
    case.draw("poses", "right", robot)
    yaw = float(case.numbers(case.call(robot[:2], beacon, bearing), (), "an angle"))
    case.draw("poses", "yours", robot._replace(yaw=yaw))
    compare("The heading", robot.yaw + wrap_angle(yaw - robot.yaw), robot.yaw)


PARTS = [position, heading]
