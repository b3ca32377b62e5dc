"""Goals under the mishaps of docs/jobs.md: python benchmarks/score_jobs.py [RUNS [FIRST]]."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import _common  # noqa: F401

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))

from robolab_ros.core.jobs import Cause
from support.two_rooms import FAR_DOOR, GOAL, NEAR_DOOR, rooms, shut

ROBOTS = "neato", "jackal", "waffle", "jackal_rectangle"


def mishaps(rng):
    """Each with what the world gets, and the cause that the goal has to end with."""
    start = 1 + float(rng.uniform(0.6, 1.4))
    joystick = {"speed": 0.15, "turn": float(rng.uniform(0.3, 0.6)), "start": start + 3, "end": start + 8}
    faults = {
        "clock skew": [{"type": "clock_skew", "offset": float(rng.uniform(-0.2, 0.2))}],
        "held, then moved by joystick": [
            {"type": "held", "start": start, "end": start + 15},
            {"type": "held", **joystick},
        ],
        "deadband": [{"type": "deadband", "turn": 0.3}],
        "lag": [{"type": "lag", "time_constant": 0.5}],
        "weak brakes": [{"type": "weak_brakes", "share": 0.5}],
        "dead motor": [{"type": "dead_motor", "start": start, "wheel": str(rng.choice(["left", "right"]))}],
    }
    for name, listed in faults.items():
        yield name, {"faults": listed}, Cause.MOTOR_FAULT if name == "dead motor" else Cause.ARRIVED
    yield "one door shut", {"doors": [shut(NEAR_DOOR)]}, Cause.ARRIVED
    yield (
        "both doors shut for a minute",
        {"doors": [shut(NEAR_DOOR, end=60), shut(FAR_DOOR, end=60)]},
        Cause.ARRIVED,
    )


def main(runs=8, first=100):
    rows = {}
    for seed in range(first, first + runs):
        robot = ROBOTS[seed % len(ROBOTS)]
        for name, world, wanted in mishaps(np.random.default_rng(seed)):
            with (
                tempfile.TemporaryDirectory() as folder,
                rooms(Path(folder), robot=robot, seed=seed, **world) as rig,
            ):
                rig.go()
                rig.client.run(150, lambda rig=rig: not rig.goals.busy)
                ended, place = rig.simulation.time, rig.drive.pose
                rig.client.run(2)
                outcome, contacts = rig.goals.outcome, rig.drive.contacts
                miss, rolled = rig.drive.pose.distance_to(GOAL[:2]), rig.drive.pose.distance_to(place)
            good = outcome is not None and outcome.cause is wanted
            print(
                f"{seed} {robot}, {name}: {outcome}, {ended:.1f} s, {miss:.2f} m off, {contacts} contacts",
                file=sys.stderr,
            )
            rows.setdefault(name, []).append((good, contacts, rolled if wanted is Cause.ARRIVED else 0.0))
    print("| mishap | ended as it should | contacts | furthest roll after a success |\n|---|---|---|---|")
    for name, results in rows.items():
        good, contacts, rolled = zip(*results, strict=True)
        print(f"| {name} | {sum(good)} of {len(good)} | {sum(contacts)} | {100 * max(rolled):.1f} cm |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
