"""The cases of the exercise `virtual_wall`."""

import math

import numpy as np

from robolab_ros.course.case import Case, as_tuples, compare, in_words
from robolab_ros.course.marking._shapes import cast, directions, random_pose


def to_robot_frame(case: Case) -> None:
    pose, seen = random_pose(case.rng), case.rng.uniform(-3, 3, 2)
    case.draw("poses", "given", (0, 0, 0), "the robot, in its own frame")
    case.draw("points", "right", seen)
    answer = case.numbers(case.call(tuple(pose.apply(seen).tolist()), tuple(pose)), (2,), "x and y")
    case.draw("points", "yours", answer)
    compare("The point", answer, seen)


def cut_beam(case: Case) -> None:
    """A whole scan. Beam 0 is parallel to one wall in four, and runs along one in eight."""
    rng, angles = case.rng, np.arange(48) * math.tau / 48
    near, far, aside = rng.uniform((0.8, 1.6, 0.4), (1.2, 2.0, 0.8))
    walls = {1: [(near, -aside), (near, far)], 3: [(far, aside), (-near, aside)], 7: [(far, 0), (near, 0)]}
    wall = np.array(walls.get(case.number, random_pose(rng, 0).apply([(near, -far), (aside, near)])))
    walled = cast(np.zeros((48, 2)), angles, wall)
    walled[0] = near if case.number == 7 else walled[0]
    readings = rng.uniform(2.6, 3.0, 48)
    readings[1::5] = 0.3  # a real obstacle, before the wall
    expected, rays = np.minimum(readings, walled), directions(angles)
    case.draw("segments", "scene", np.hstack([0 * rays, rays * readings[:, None]]), "real beams")
    case.draw("line", "given", wall, "virtual wall")
    case.draw("points", "right", rays * expected[:, None])
    beams = zip(angles.tolist(), readings.tolist(), strict=True)
    cut = np.array([case.numbers(case.call(*beam, *as_tuples(wall)), (), "a distance") for beam in beams])
    case.draw("points", "yours", rays * cut[:, None])
    worst = np.abs(cut - expected).argmax()
    compare(f"The reading at {in_words(math.degrees(angles[worst]))} degrees", cut[worst], expected[worst])


PARTS = [to_robot_frame, cut_beam]
