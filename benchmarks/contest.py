"""`robolab navigate` and Nav2 on the same missions, each as an external stack of the soak.

    python benchmarks/contest.py run ours|unguarded|mppi|rpp plain|faults|barn [--first N] [--count N]
    python benchmarks/contest.py table

Each run is in real time, and is kept in --out, so that a sweep can be ended and taken up again.
docs/comparison.md has the method and the results.
"""

import argparse
import csv
import json
import math
import shlex
import statistics
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import numpy as np
import shapely
import yaml

from _common import data_folder
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.missions import Goal, Mission
from robolab_ros.formats.output import write_json
from robolab_ros.soak.external_stack import ExternalLauncher
from robolab_ros.soak.generator import draw_mission
from robolab_ros.soak.play import play
from robolab_ros.soak.setting import FIRST_GOAL, corners_of
from robolab_ros.soak.staging import building_map, robot_file

PYTHON = shlex.quote(sys.executable)
NAV2 = f"{PYTHON} {shlex.quote(str(Path(__file__).with_name('_nav2.py')))}"
OURS = (
    PYTHON
    + " -m robolab_ros navigate --sim none --use-sim-time --map {map} --robot {robot} --fences {fences}"
)
COMMANDS = {
    "ours": OURS,
    "unguarded": f"{OURS} --set driver.hidden_walker_speed=0 --set driver.person_radius=0",
    "mppi": f"{NAV2} mppi {{map}} {{robot}} {{fences}}",
    "rpp": f"{NAV2} rpp {{map}} {{robot}} {{fences}}",
}
FIRST = {"plain": 40000, "faults": 41000, "barn": 0}
TRACK_STEPS, STEP = 5, 0.05  # steps between the poses that are kept, and s
NEAR_MISS = 0.5  # m; a success within this, but outside the referee's tolerance
NAV2_BARN_SPEED = 1.0  # m/s; at the Jackal's 2 m/s it ends fewer goals well
BARN_FLOOR = [[-6.0, -1.0], [1.5, -1.0], [1.5, 15.0], [-6.0, 15.0]]


def drawn(first, with_faults):
    """One goal each, on open floor, which is neither cancelled nor paused. The robot has only its lidar.

    Low things, which the lidar cannot see, count as faults.
    """
    for seed in count(first):
        mission = draw_mission(seed, goals=1)
        goal = mission.goals[0].pose
        faults = [fault for fault in mission.faults if fault["type"] not in ("restart", "clock_skew")]
        grid = building_map(mission)
        if (with_faults and not faults) or np.hypot(*(grid.centres(grid.occupied) - goal[:2]).T).min() < 0.1:
            continue
        with tempfile.TemporaryDirectory() as folder:
            robot = yaml.safe_load(robot_file(mission.robot, Path(folder)).read_text())
        robot["sensors"] = {name: one for name, one in robot["sensors"].items() if one["type"] == "lidar"}
        objects = [thing for thing in mission.objects if with_faults or "top" not in thing]
        yield replace(mission, robot=robot, goals=(Goal(goal),), faults=faults * with_faults, objects=objects)


def barn(first):
    """Every fifth of the 150 worlds, with the round Jackal. The map shows the cylinders."""
    centres = np.load(data_folder() / "barn.npz")
    for row in list(csv.DictReader((data_folder() / "barn.csv").read_text().splitlines()))[first::5]:
        cylinders = shapely.buffer(shapely.points(centres[row["world"]]), 0.075, quad_segs=2)
        yield Mission(
            "jackal",
            Pose(-2.25, 3.0, math.pi / 2),
            (Goal(Pose(-2.25, 13.0, math.pi / 2)),),
            [BARN_FLOOR],
            seed=int(row["world"]),
            description="BARN",
            mapped_objects=[{"corners": corners_of(cylinder)} for cylinder in cylinders],
        )


class Meter:
    """A launcher that notes what the stack costs from the goal to its result, and how the robot moves."""

    def __init__(self, launch):
        self._launch, self._sent, self._ended, self._velocities = launch, None, None, []

    @contextmanager
    def __call__(self, stage):
        with self._launch(stage) as stack:
            send, step = stack.send, stack.step

            def clocks():
                return np.array([stack.simulation.time, time.monotonic(), stack.command.cpu_time()])

            def metered_send(goal):
                self._sent = clocks()
                send(goal)

            def metered_step():
                step()
                if self._sent is not None and self._ended is None:
                    self._velocities.append(stack.simulation.drive.velocity)
                    self._ended = clocks() if stack.results else None

            stack.send, stack.step = metered_send, metered_step
            yield stack
            self._ended = clocks() if self._ended is None else self._ended
            self._memory = stack.command.memory()

    def figures(self):
        if self._sent is None:
            return {}
        seconds, wall, cpu = (self._ended - self._sent).tolist()
        accelerations = np.diff(self._velocities, axis=0) * len(self._velocities) / seconds
        linear, angular = np.sqrt(np.mean(accelerations**2, axis=0)).tolist()
        costs = {"seconds": seconds, "wall": wall, "cpu": cpu, "memory": self._memory}
        return costs | {"acceleration": linear, "turn_acceleration": angular}


def ending(mission, report):
    if not (breach := report.breach):
        return "reached" if report.reached else "no way"
    if breach.rule == 1:
        return "contact"
    if "success" in breach.kind:
        return "near miss" if breach.pose.distance_to(mission.goals[0].pose) < NEAR_MISS else "false success"
    return "failed" if report.missed else "no way"


def run(stack, part, first, how_many, out):
    first = FIRST[part] if first is None else first
    folder = out / stack / part
    for mission in islice(barn(first) if part == "barn" else drawn(first, part == "faults"), how_many):
        if (path := folder / f"{mission.seed}.json").exists():
            continue
        limit = f" {NAV2_BARN_SPEED}" * (part == "barn" and stack in ("mppi", "rpp"))
        meter = Meter(ExternalLauncher(COMMANDS[stack] + limit, folder))
        report = play(mission, meter)
        row = {"ending": ending(mission, report), "breach": str(report.breach or "")}
        row |= {"results": [f"{cause.value}: {words}" for cause, words in report.results]}
        row |= {"description": mission.description, "metres": report.metres, **meter.figures()}
        write_json(path, row | {"unavoidable": len(report.unavoidable), "track": report.track[::TRACK_STEPS]})
        print(mission.seed, {key: round(v, 2) if isinstance(v, float) else v for key, v in row.items()})


def table(out):
    """Over the missions that all stacks have run. Times and smoothness are of those that all reached."""
    for part in FIRST:
        runs = {
            folder.parent.name: {file.stem: json.loads(file.read_text()) for file in folder.glob("*.json")}
            for folder in (out / stack / part for stack in COMMANDS)
            if folder.is_dir()
        }
        if seeds := sorted(set.intersection(*map(set, runs.values() or [()]))):
            reached = [
                seed for seed in seeds if all(run[seed]["ending"] == "reached" for run in runs.values())
            ]
            columns = [column([run[s] for s in seeds], [run[s] for s in reached]) for run in runs.values()]
            print(f"| {part}: {len(seeds)} missions, {len(reached)} reached by all | {' | '.join(runs)} |")
            for name in columns[0]:
                print(f"| {name} | {' | '.join(f'{cells[name]:.3g}' for cells in columns)} |")


def approach_time(row):
    """Until it is within half a metre of where it ends, which no goal tolerance changes."""
    track = np.array(row["track"])[:, :2]
    return np.argmax(np.hypot(*(track - track[-1]).T) < 0.5) * TRACK_STEPS * STEP - FIRST_GOAL


def column(rows, reached):
    def total(key):
        return sum(row.get(key, 0.0) for row in rows)

    endings = Counter(row["ending"] for row in rows)
    names = ("reached", "near miss", "false success", "contact", "failed", "no way")
    reached = [row | {"approach": approach_time(row)} for row in reached]
    means = ("seconds", "approach", "metres", "acceleration", "turn_acceleration") if reached else ()
    return {
        **{name: endings[name] for name in names},
        "unavoidable contacts": total("unavoidable"),
        **{f"mean {key}": statistics.mean(row[key] for row in reached) for key in means},
        "CPU, % of simulated time": 100 * total("cpu") / total("seconds"),
        "CPU, % of wall time": 100 * total("cpu") / total("wall"),
        "median PSS, MB": statistics.median(row["memory"] for row in rows if "memory" in row),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=("run", "table"))
    parser.add_argument("stack", nargs="?", choices=COMMANDS, default="ours")
    parser.add_argument("part", nargs="?", choices=FIRST, default="plain")
    parser.add_argument("--first", type=int)
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--out", type=Path, default=Path("runs/contest"))
    given = parser.parse_args()
    if given.what == "run":
        run(given.stack, given.part, given.first, given.count, given.out)
    else:
        table(given.out)
