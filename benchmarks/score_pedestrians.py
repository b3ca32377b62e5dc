"""A Jackal at 1 m/s crosses a square among recorded pedestrians who do not see it. The soak's referee judges.

python benchmarks/score_pedestrians.py [COUNT [FIRST]]
"""

import argparse
import math
from collections import Counter

import numpy as np

from _common import data_folder
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.missions import Goal, Mission
from robolab_ros.formats.pedestrians import load_pedestrians
from robolab_ros.soak.own_stack import launch
from robolab_ros.soak.play import play

RECORDINGS = ("eth", "hotel", "zara01")
LENGTH = 8.0  # m


def crossing(seed):
    """Through a place where someone is when the robot gets there, in any direction, and from a free start."""
    rng, file = np.random.default_rng(seed), data_folder() / "pedestrians" / f"{RECORDINGS[seed % 3]}.txt"
    rows = np.vstack(load_pedestrians(file))
    while True:
        (time, x, y), heading = rng.choice(rows[rows[:, 0] > 7]).tolist(), rng.uniform(-math.pi, math.pi)
        middle, begins = Pose(x, y, heading), time - 7
        early = rows[(begins - 0.4 <= rows[:, 0]) & (rows[:, 0] <= begins + 2.5), 1:]
        if np.hypot(*(early - (middle @ Pose(-LENGTH / 2)).position).T).min(initial=math.inf) > 1:
            break
    crowd = {"file": str(file), "from": begins, "origin": list(middle.inverse())}
    square = [[-7, -6], [7, -6], [7, 4], [5, 4], [5, 6], [-7, 6]]
    goal, settings = Goal(Pose(LENGTH / 2)), {"driver.max_speed": 1.0}
    return Mission(
        "jackal", Pose(-LENGTH / 2), (goal,), [square], seed=seed, settings=settings, crowds=[crowd]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=100)
    parser.add_argument("first", nargs="?", type=int, default=1000)
    asked, outcomes, contacts, times = parser.parse_args(), Counter(), Counter(), []
    for seed in range(asked.first, asked.first + asked.count):
        report = play(crossing(seed), launch)
        outcomes[report.breach.kind if report.breach else report.results[0].cause.value] += 1
        contacts.update(contact.excuse for contact in report.unavoidable)
        times.append(report.seconds)
        print(f"{seed}: {report.breach or 'ok'}, {report.seconds:.1f} s", flush=True)
    print(f"{dict(outcomes)}; unavoidable contacts: {dict(contacts)}; median {np.median(times):.1f} s")


if __name__ == "__main__":
    main()
