"""A long patrol among people, in a simulated building that changes, with a power cut each hour.

python benchmarks/marathon.py KILOMETRES [--seed 0] [--robot neato] [--minutes 60]

The robot is told once to patrol, and gets no help after that. At a power cut every node is lost at once,
and they all start again from the site's folder, with the odometry at zero.
"""

import argparse
import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
import shapely
import yaml

import _common  # noqa: F401 (it limits the threads)
from robolab_ros.core.dock import DockShape
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.site.site import Site
from robolab_ros.formats.maps import save_map
from robolab_ros.formats.missions import Mission
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.sites import SiteFolder, save_site
from robolab_ros.soak.buildings import draw_building
from robolab_ros.soak.changes import CHANGES
from robolab_ros.soak.contacts import ContactWatch
from robolab_ros.soak.floor_plan import FloorPlan, floor_map, with_shapes
from robolab_ros.soak.setting import Setting, corners_of, rounded
from robolab_ros.soak.staging import set_stage

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.sites import running_site

PLACES, PEOPLE, BOXES, DOORS = 6, 4, 4, 2
CHARGING_TIME = 600.0  # s; a longer one would only add time at rest
NEEDS_HELP_AFTER = 900.0  # s in which it neither reaches a place nor charges
WARM_UP = 300.0  # s after a start at which the memory is first read


class Building:
    """Rooms along a corridor, with a dock and the places to patrol."""

    def __init__(self, robot: str, rng: np.random.Generator) -> None:
        self.robot_name, self.robot, self.rng = robot, load_robot(robot), rng
        self.floor = draw_building("corridors", 2 * self.robot.radius, rng).floor
        self.dock = self._draw_dock()
        self.docked = self.dock @ DockShape().docked_pose(self.robot.footprint)
        self.map = with_shapes(floor_map(self.floor), [shapely.Polygon(self.dock.apply(DockShape().outline))])
        self.plan = FloorPlan(self.map, self.robot.radius + 0.1)
        self.staging = self.docked @ Pose(-max(4 * self.robot.radius, 0.7))
        self._roomy = self.map.centres(
            (self.plan.room > 0.6) & np.isfinite(self.plan.distances(self.staging))
        )
        self.places = [Pose(*rounded(place)) for place in rng.choice(self._roomy, PLACES)]

    def _draw_dock(self) -> Pose:
        """With its back to a wall."""
        wall, reach = shapely.geometry.polygon.orient(self.floor).exterior, 6 * self.robot.radius + 0.5
        while True:
            along = self.rng.uniform(0, wall.length - 0.01)
            (x, y), (on_x, on_y) = (wall.interpolate(along + step).coords[0] for step in (0, 0.01))
            dock = Pose(x, y, math.atan2(on_y - y, on_x - x) - math.pi / 2) @ Pose(-0.02)
            if self.floor.contains(
                shapely.Polygon(dock.apply([[0, -0.6], [0, 0.6], [-reach, 0.6], [-reach, -0.6]]))
            ):
                return dock

    def shift(self, start: Pose, seconds: float) -> Mission:
        """Boxes in new places on the robot's way, doors that shut now and then, and people."""
        setting = Setting(self.plan, self.robot, [self.staging, *self.places, self.places[0]], self.rng)
        setting.stops += [start, self.docked]
        boxes = []
        for box in (box for _ in range(BOXES) for box in CHANGES["box"](setting).get("objects", [])):
            if self._with([*boxes, box]).connects([self.staging, *self.places]):
                boxes.append(box)
        doors = [door for _ in range(DOORS) for door in CHANGES["door"](setting).get("doors", [])]
        for door in doors:
            starts = np.arange(0, seconds, 600) + self.rng.uniform(30, 500, math.ceil(seconds / 600))
            door["shut"] = [{"start": t, "end": t + setting.between(10, 90)} for t in starts.tolist()]
        people = [
            {
                "track": self._walk(self._with(boxes), start, seconds),
                "seen_as": "legs",
                "waits": number % 2 == 0,
            }
            for number in range(PEOPLE)
        ]
        floor = [corners_of(ring) for ring in (self.floor.exterior, *self.floor.interiors)]
        return Mission(self.robot_name, start, (), floor, objects=boxes, doors=doors, people=people)

    def _with(self, boxes: list[dict]) -> FloorPlan:
        return FloorPlan(
            with_shapes(self.map, [shapely.Polygon(b["corners"]) for b in boxes]), self.plan.radius
        )

    def _walk(self, plan: FloorPlan, robot: Pose, seconds: float) -> list[list[float]]:
        """From place to place, with a rest at each."""
        here = self.rng.choice(self._roomy[np.hypot(*(self._roomy - robot.position).T) > 2])
        rows = [[0.0, *here]]
        while rows[-1][0] < seconds:
            route, speed = plan.route(here, self.rng.choice(self._roomy)), self.rng.uniform(0.6, 1.3)
            if route is not None and len(route) > 1:
                for corner in shapely.LineString(route).simplify(0.05).coords[1:]:
                    rows.append([rows[-1][0] + max(math.dist(here, corner) / speed, 0.02), *corner])
                    here = np.array(corner)
            rows.append([rows[-1][0] + self.rng.uniform(5, 60), *here])
        return rounded(rows)


class Marathon:
    def __init__(self, folder: Path, robot: str, seed: int) -> None:
        self.folder, self.seed = folder, seed
        self.building = building = Building(robot, np.random.default_rng(seed))
        site, places = (
            SiteFolder(folder / "site"),
            {f"place {n}": p[:2] for n, p in enumerate(building.places)},
        )
        save_map(building.map, site.map)
        save_site(Site(places, dock=building.docked, mapped=True), site.site)
        self.pose, self.level, self.metres, self.seconds = building.docked, 1.0, 0.0, 0.0
        self.counts, self.memory, self.needs_help = Counter(), [], ""

    def run_until_the_power_fails(self, seconds: float, metres: float) -> None:
        building, first = self.building, not self.seconds
        stage = set_stage(building.shift(self.pose, seconds), self.folder)
        battery = {"level": self.level, "charging_time": CHARGING_TIME}
        world = {"extends": "world.yaml", "dock": list(map(float, building.dock)), "battery": battery}
        (self.folder / "docks.yaml").write_text(yaml.safe_dump(world))
        seed = self.seed + self.counts["power cuts"]
        unplaced = {} if first else {"amcl.set_initial_pose": False, "odometry.initial_pose": [0, 0, 0]}
        wanted = {
            "world": str(self.folder / "docks.yaml"),
            "robot": building.robot_name,
            "conditions": "field",
        }
        with running_site(self.folder, seed, {"amcl.seed": seed, **unplaced}, **wanted) as run:
            self._watch(run, ContactWatch(stage, run.simulation))
            if first:
                run.send("patrol")
            readings = []
            for end in (min(WARM_UP, seconds), seconds):
                run.wait(end - run.simulation.time, lambda: self.metres >= metres or self.needs_help)
                readings.append(psutil.Process().memory_info().rss / 1e6)
            self.memory.append(readings)
            self.seconds, self.level = self.seconds + run.simulation.time, run.battery.level
            self.pose = Pose(*map(float, run.pose))
            run.cut_power()
        self.counts["power cuts"] += self.metres < metres and not self.needs_help

    def _watch(self, run, contacts: ContactWatch) -> None:
        active_at, activity = 0.0, ""

        def say(text: str) -> None:
            print(
                f"{self.seconds + run.simulation.time:.0f} s, at {rounded(run.pose)}: {text}", file=sys.stderr
            )

        def on_task(task) -> None:
            nonlocal active_at
            self.counts["recoveries"] += task.recoveries
            if task.failure and not task.failure.cause.is_ordinary:
                self.counts["goals missed"] += 1
                say(f"missed a goal: {task.failure.reason}")
            elif not task.failure and run.pose.distance_to(task.goals[0].pose) > 0.5:
                self.needs_help = "it is lost, and takes itself to be at a place"
            elif not task.failure:
                self.counts["goals reached"] += 1
                active_at = run.simulation.time

        def on_step() -> None:
            nonlocal active_at, activity
            self.metres, self.pose = self.metres + self.pose.distance_to(run.pose), run.pose
            for contact in contacts.step():
                self.counts["contacts of others' making" if contact.excuse else "contacts of its making"] += 1
                say(f"touched {contact.what}: {contact.excuse or 'ITS OWN FAULT'}")
            self.counts["recharges"] += run.status["activity"] == "charging" != activity
            activity = run.status["activity"]
            active_at = run.simulation.time if activity == "charging" else active_at
            if run.status["last"]:
                self.needs_help = f"the patrol has ended: {run.status['last']['message']}"
            elif run.simulation.time - active_at > NEEDS_HELP_AFTER:
                self.needs_help = f"it gets nowhere: {activity}: {run.status['reason']}"

        run.nodes["bt_navigator"].task_listeners.append(on_task)
        run.watchers.append(on_step)

    def __str__(self) -> str:
        names = ["power cuts", "recharges", "goals reached", "goals missed", "recoveries"]
        names += ["contacts of its making", "contacts of others' making"]
        rows = {"simulated": f"{self.metres / 1000:.2f} km in {self.seconds / 3600:.2f} hours"}
        rows |= {name: self.counts[name] for name in names} | {"help": self.needs_help or "none"}
        rows["memory in each shift, early and late"] = "; ".join(
            f"{a:.0f}, {b:.0f} MB" for a, b in self.memory
        )
        return "\n".join(f"| {name} | {value} |" for name, value in rows.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kilometres", type=float)
    parser.add_argument("--seed", type=int, default=0, help="of the building, its changes and all noise")
    parser.add_argument("--robot", default="neato")
    parser.add_argument("--minutes", type=float, default=60.0, help="between two power cuts")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        marathon = Marathon(Path(folder), asked.robot, asked.seed)
        while marathon.metres < 1000 * asked.kilometres and not marathon.needs_help:
            marathon.run_until_the_power_fails(60 * asked.minutes, 1000 * asked.kilometres)
            print(marathon, end="\n\n", flush=True)
    sys.exit(bool(marathon.needs_help or marathon.counts["contacts of its making"]))


if __name__ == "__main__":
    main()
