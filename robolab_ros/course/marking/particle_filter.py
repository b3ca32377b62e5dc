"""The cases of the exercise `particle_filter`."""

import math

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.course.case import Case, Wrong, as_tuples
from robolab_ros.course.marking._shapes import cast, closed, directions, l_shaped_room, random_pose

_PARTICLES = "rows of x, y, theta"


def _check_noise(what: str, shares: Floats, tolerance: float) -> None:
    """Even noise has a deviation of T / sqrt(3). Over 1,000 particles, these bounds are 7 sigma wide."""
    if abs(shares.mean() - 1) > 0.15 * tolerance:
        mean = f"{shares.mean():.2f}"
        raise Wrong(
            f"On average the particles {what} {mean} times as far as the robot did.", abs(shares.mean() - 1)
        )
    if not 0.9 < shares.std() * math.sqrt(3) / tolerance < 1.1 or np.abs(shares - 1).max() > tolerance + 1e-6:
        found = f"from {shares.min():.2f} to {shares.max():.2f} times as far as the robot did"
        raise Wrong(
            f"The particles {what} {found}, not evenly from {1 - tolerance:.2f} to {1 + tolerance:.2f}.", 0
        )


def move(case: Case) -> None:
    rng, starts = case.rng, np.array([random_pose(case.rng) for _ in range(4)])
    distance, turn, tolerance = rng.uniform((0.6, 0.4, 0.1), (1.2, 1.2, 0.3)).tolist()
    turn, particles = turn * (-1) ** case.number, np.repeat(starts, 250, axis=0)
    case.draw("poses", "given", starts, "before")
    reach = [starts[:, :2] + distance * (1 + u) * directions(starts[:, 2]) for u in (-tolerance, tolerance)]
    case.draw("segments", "right", np.hstack(reach))
    moved = case.numbers(case.call(particles, distance, turn, tolerance, rng), particles.shape, _PARTICLES)
    case.draw("points", "yours", moved[:, :2])
    steps = (moved - particles)[:, :2] @ (1, 1j) * np.exp(-1j * particles[:, 2])
    if (aside := np.abs(steps.imag).max()) > 1e-4:
        raise Wrong(f"A particle moved {aside:.3f} m sideways. Each must move along its own heading.", aside)
    ahead, turned = steps.real / distance, wrap_angle(moved[:, 2] - particles[:, 2]) / turn
    _check_noise("moved ahead", ahead, tolerance)
    _check_noise("turned", turned, tolerance)
    if abs(np.corrcoef(ahead, turned)[0, 1]) > 0.3:
        raise Wrong("The noise of the turn follows that of the distance. Draw each by itself.", 0)


def _scatter(case: Case, count: int) -> tuple[Floats, Floats]:
    room = l_shaped_room(case.rng, 4.0)
    particles = case.rng.uniform((0, 0, -math.pi), (4, 4, math.pi), (count, 3))
    case.draw("line", "scene", closed(room), "room")
    return room, particles[shapely.contains_xy(shapely.Polygon(room), *particles.T[:2])]


def keep_good(case: Case) -> None:
    room, particles = _scatter(case, 600)
    expected = cast(particles[:, :2], particles[:, 2], room)
    reading, tolerance = case.rng.uniform((1.5, 0.1), (2.5, 0.2)).tolist()
    good = particles[np.abs(expected / reading - 1) < tolerance]
    case.draw("points", "scene", particles[:, :2], "particles")
    case.draw("poses", "right", good)
    kept = case.numbers(case.call(particles, expected, reading, tolerance), (None, 3), _PARTICLES)
    case.draw("poses", "yours", kept)
    lost, bad = set(as_tuples(good)) - set(as_tuples(kept)), set(as_tuples(kept)) - set(as_tuples(good))
    if lost or bad or len(kept) != len(good):
        counts = (
            f"It kept {len(kept)} particles, of which {len(bad)} are bad, and lost {len(lost)} good ones."
        )
        raise Wrong(counts, len(lost) + len(bad))


def copy_up(case: Case) -> None:
    good = _scatter(case, 60)[1][: case.rng.integers(7, 20)]
    count = len(good) * int(case.rng.integers(5, 20)) + case.number % 4
    case.draw("poses", "right", good, "good particles")
    copies = case.numbers(case.call(good, count), (None, 3), _PARTICLES)
    case.draw("poses", "yours", copies)
    numbers = (copies[:, None] == good).all(axis=2).sum(axis=0)
    if len(copies) != count:
        raise Wrong(f"It returned {len(copies)} particles instead of {count}.", abs(len(copies) - count))
    if numbers.sum() < count:
        raise Wrong(f"{count - numbers.sum()} of the particles are no copies of good ones.", count)
    if np.ptp(numbers) > 1:
        raise Wrong(
            f"One good particle got {numbers.min()} copies, and another {numbers.max()}.", np.ptp(numbers)
        )


PARTS = [move, keep_good, copy_up]
