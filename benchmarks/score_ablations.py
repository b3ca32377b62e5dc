"""Switches three of the driver's safeguards off in turn, and runs the soak until it misses each.

python benchmarks/score_ablations.py [FIRST]

To save time, it runs only the missions in which the safeguard has something to do.
"""

import sys
from dataclasses import replace

from robolab_ros.soak.generator import draw_mission
from robolab_ros.soak.own_stack import launch
from robolab_ros.soak.play import play

ABLATIONS = {
    "obey_map": (False, ("stairwell", "mapped glass", "black cupboard")),
    "person_radius": (0.0, ("someone in a doorway",)),
    "hidden_walker_speed": (0.0, ("someone steps out",)),
}
MOST_SEEDS = 1000


def first_found(parameter, value, changes, first):
    """The first mission that breaks rule 1 without the safeguard and no rule with it."""
    runs = 0
    for seed in range(first, first + MOST_SEEDS):
        mission = draw_mission(seed)
        if any(change in mission.description for change in changes):
            runs += 1
            breach = play(replace(mission, settings={f"driver.{parameter}": value}), launch).breach
            if breach and breach.rule == 1 and not play(mission, launch).breach:
                return f"{seed} | {runs} | {breach.kind}"
    return f"none | {runs} |"


def main():
    first = int(sys.argv[1]) if len(sys.argv) > 1 else 0
    print("| switched off | found by the seed | missions run | what happened |\n|---|---|---|---|")
    for parameter, (value, changes) in ABLATIONS.items():
        print(f"| `{parameter}` | {first_found(parameter, value, changes, first)} |", flush=True)


if __name__ == "__main__":
    main()
