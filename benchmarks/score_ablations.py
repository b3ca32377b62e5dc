"""Switches three of the driver's safeguards off in turn, and runs the soak until it finds each fault again.

python benchmarks/score_ablations.py [FIRST]

To save time, it runs only the missions in which the safeguard has something to do.
"""

import sys
from unittest.mock import patch

from robolab_ros.core.control._static_layer import StaticLayer
from robolab_ros.core.perception.standing_people import StandingPeople
from robolab_ros.core.perception.wheel_slip import SlipDetector
from robolab_ros.soak.generator import draw_mission
from robolab_ros.soak.own_stack import launch
from robolab_ros.soak.play import play

ABLATIONS = {  # the method that is made to do nothing, and the changes in which it matters
    "The map binds the driver": ((StaticLayer, "update"), ("stairwell", "mapped glass", "black cupboard")),
    "Legs get a body's room": ((StandingPeople, "observe"), ("someone in a doorway",)),
    "Wheel slip is noticed": ((SlipDetector, "observe"), ("low foot",)),
}
MOST_SEEDS = 1000


def first_found(method, changes, first):
    """The first mission that breaks a rule without the safeguard and none with it."""
    runs = 0
    for seed in range(first, first + MOST_SEEDS):
        mission = draw_mission(seed)
        if any(change in mission.description for change in changes):
            runs += 1
            with patch.object(*method, return_value=None):
                breach = play(mission, launch).breach
            if breach and not play(mission, launch).breach:
                return f"{seed} | {runs} | rule {breach.rule}: {breach.kind}"
    return f"none | {runs} |"


def main():
    first = int(sys.argv[1]) if len(sys.argv) > 1 else 0
    print("| switched off | found by the seed | missions run | what happened |\n|---|---|---|---|")
    for name, (method, changes) in ABLATIONS.items():
        print(f"| {name} | {first_found(method, changes, first)} |", flush=True)


if __name__ == "__main__":
    main()
