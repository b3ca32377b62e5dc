"""Each behaviour through the real nodes, on many seeds, judged by the true track.

python benchmarks/score_behaviours.py [--seeds 20] [--robot epuck] [--unseen] [--conditions field] [CASE ...]
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import yaml

from _common import run_quietly
from _small_worlds import random_world
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.conditions import CONDITIONS

_WALLED_IN = {"world": "walled_in", "goal": (1.35, 0.6)}
# name: scenario, its options, its inputs, and the figure whose worst value is shown
CASES = {
    "waypoints": ("waypoints", {}, {}, "off_course"),
    "klinotaxis": ("homing", {"taxis": "klinotaxis"}, {}, "from_light"),
    "tropotaxis": ("homing", {"taxis": "tropotaxis"}, {}, "from_light"),
    "menotaxis": ("homing", {"taxis": "menotaxis"}, {}, "bearing_error"),
    "hill_climb": ("hill_climb", {}, {}, "from_top"),
    "line_follow": ("line_follow", {}, {}, "off_course"),
    "colour_track": ("colour_track", {}, {}, "found_after"),
    "wall_right": ("wall_follow", {"hand": "right"}, {}, "off_course"),
    "wall_left": ("wall_follow", {"hand": "left"}, {}, "off_course"),
    "bug1": ("bug1", {}, {}, "share_of_bound"),
    "bug2": ("bug2", {}, {}, "distance"),
    "tangent_bug": ("tangent_bug", {}, {}, "distance"),
    "bug1_walled_in": ("bug1", {}, _WALLED_IN, "share_of_bound"),
    "bug2_walled_in": ("bug2", {}, _WALLED_IN, "distance"),
    "tangent_bug_walled_in": ("tangent_bug", {}, _WALLED_IN, "distance"),
    "avoid": ("avoid", {}, {}, "longest_stay"),
}
_NEEDS = {"homing": "light", "colour_track": "camera", "line_follow": "ground", "hill_climb": "accelerometer"}


def run_case(case: str, robot: str, seed: int, unseen: bool, conditions: str, folder: Path) -> dict:
    scenario, options, inputs, _ = CASES[case]
    if unseen:
        world, extra = random_world(scenario, seed)
        inputs = {"world": folder / "world.yaml", "goal": extra.pop("goal", None)}
        inputs["world"].write_text(yaml.safe_dump(world))
        options = {**options, **extra}
    return run_quietly(
        scenario, folder / "run", options, robot=robot, seed=seed, conditions=conditions, **inputs
    )


def score(case: str, robot: str, seeds: int, unseen: bool, conditions: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        results = [run_case(case, robot, seed, unseen, conditions, Path(folder)) for seed in range(seeds)]
    failures, figure = [result for result in results if not result["success"]], CASES[case][3]
    time = statistics.median(result["sim_time"] for result in results)
    worst = max(result.get(figure, 0) for result in results)
    print(
        f"| {case} | {seeds - len(failures)} of {seeds} | {time:.0f} s | `{figure}` {worst:.3g} |", flush=True
    )
    for failure in failures:
        print(f"{case}, seed {failure['seed']}: {failure['reason']}", file=sys.stderr, flush=True)
    return not failures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--robot", default="epuck")
    parser.add_argument("--unseen", action="store_true", help="a new random world for each seed")
    parser.add_argument("--conditions", default="field", choices=CONDITIONS)
    asked = parser.parse_args()
    if asked.seeds < 1 or set(asked.cases) - set(CASES):
        parser.error(f"give at least one seed, and cases out of {', '.join(CASES)}")
    robot = load_robot(asked.robot)
    cases = asked.cases or [
        case
        for case, (scenario, _, inputs, _) in CASES.items()
        if robot.sensors_of(_NEEDS.get(scenario, "infrared")) and not (asked.unseen and inputs)
    ]
    print("| case | passed | median time | worst |\n|---|---|---|---|")
    passed = [score(case, asked.robot, asked.seeds, asked.unseen, asked.conditions) for case in cases]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
