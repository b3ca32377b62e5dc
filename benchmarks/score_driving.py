"""Whole driving scenarios through real nodes, scored by the independent judge.

python benchmarks/score_driving.py gauntlet | unknown | barn | intel | fences | boxes  [EVERY [FIRST]]
    [--conditions field] [--sim builtin]
"""

import argparse
import csv
import tempfile
from pathlib import Path

import numpy as np
import shapely
import yaml

from _common import data_folder, run_quietly, use_judges
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters
from robolab_ros.formats.fences import save_fences
from robolab_ros.formats.maps import load_map

NEATO, NEATO_SPEED = 0.17, 0.3
JACKAL = np.array([[0.254, 0.215], [-0.254, 0.215], [-0.254, -0.215], [0.254, -0.215]])


def judged(scenario, folder, world, radius, seed, setup, **inputs):
    """The run's own result, with the judge's view of its true track."""
    import drive

    (folder / "world.yaml").write_text(yaml.safe_dump(world))
    result = run_quietly(scenario, folder, world=folder / "world.yaml", seed=seed, **setup, **inputs)
    return result | drive.score(folder / "world.yaml", folder / "truth.tum", radius, inputs.get("fences"))


def gauntlet(folder, choose, setup, known=True):
    import worlds

    for seed in choose(range(50)):
        world, bucket = worlds.gauntlet(seed)
        run = judged("gauntlet", folder, world, NEATO, seed, setup, goal=bucket if known else None)
        gap = np.hypot(*np.subtract(run["end"], bucket)) - worlds.BUCKET_RADIUS - NEATO
        # The shortest way to any place that counts as success.
        solid = shapely.union_all(
            [*map(shapely.Polygon, world["polygons"]), *map(shapely.LineString, world["walls"])]
        )
        shortest = shortest_length(solid, bucket) - (worlds.BUCKET_RADIUS + NEATO + 0.1)
        yield seed, run, gap <= 0.1, {"time over the ideal": run["time_s"] / (shortest / NEATO_SPEED)}


def shortest_length(solid, goal):
    """From the origin, by brute force over the grown obstacles' corners."""
    from scipy.sparse.csgraph import dijkstra

    grown = solid.buffer(NEATO, quad_segs=4)
    points = np.vstack([[0, 0], goal, shapely.get_coordinates(grown)])
    pairs = np.stack(np.broadcast_arrays(points[:, None], points[None]), axis=2)
    inner = grown.buffer(-1e-6)
    shapely.prepare(inner)
    lines = shapely.linestrings(pairs)
    return dijkstra(np.where(shapely.intersects(inner, lines), 0, shapely.length(lines)), indices=0)[1]


def barn(folder, choose, setup):
    import worlds

    circles = np.load(data_folder() / "barn.npz")
    for row in choose(list(csv.DictReader((data_folder() / "barn.csv").read_text().splitlines()))):
        world, goal = worlds.barn(circles[row["world"]])
        world["robot"]["model"] = "jackal_rectangle"
        run = judged("goto", folder, world, 0.0, int(row["world"]), setup, goal=goal, time_limit=100)
        track = np.loadtxt(folder / "truth.tum")
        run["margin_m"] = least_gap(track, np.array(world["circles"]))
        run["touched"] = run["margin_m"] < 0.002 or run["contacts"] > 0
        reached = np.hypot(*np.subtract(run["end"], goal)) <= 0.25 and not run["touched"]
        time = track[np.argmax(np.hypot(*(track[:, 1:3] - goal).T) <= 1), 0]
        optimal = float(row["reference_length_m"]) / 2
        yield (
            row["world"],
            run,
            reached,
            {"score": reached * optimal / np.clip(time, 2 * optimal, 8 * optimal)},
        )


def least_gap(track, circles):
    """Between the rectangular Jackal, at the poses of a TUM track, and the cylinders."""
    turned = np.exp(2j * np.arctan2(track[:, 6], track[:, 7]))[:, None] * (JACKAL @ [1, 1j])
    bodies = shapely.polygons(np.stack([turned.real, turned.imag], axis=2) + track[:, None, 1:3])
    return float(shapely.distance(bodies, shapely.multipoints(circles[:, :2])).min() - circles[0, 2])


def intel(folder, choose, setup, hindrance=""):
    """Random trips on the real map; optionally with a fence or boxes across the best route."""
    map_file = data_folder() / "logs" / "intel.yaml"
    grid = load_map(map_file)
    for seed in choose(range(30)):
        start, goal, fence, boxes = trip(grid, np.random.default_rng(seed), hindrance)
        world = {"robot": {"pose": start}, "map": str(map_file), "polygons": boxes}
        inputs = {"goal": goal, "map": map_file}
        if fence:
            save_fences(Fences(walls={"across": fence}), folder / "fences.yaml")
            inputs["fences"] = folder / "fences.yaml"
        run = judged("goto", folder, world, NEATO, seed, setup, **inputs)
        yield seed, run, np.hypot(*np.subtract(run["end"], goal)) <= 0.25, {"miss (m)": run["miss"]}


def trip(grid, rng, hindrance):
    """Start, goal, fence and boxes. A trip is drawn again unless a way with 3 cm to spare remains."""
    settings = PlannerParameters(robot_radius=NEATO + 0.03)
    planner, floor = Planner(grid, settings), grid.centres(grid.free)
    walls = shapely.multipoints(grid.centres(~grid.free))
    while True:
        start, goal = rng.choice(floor, 2)
        if min(walls.distance(shapely.Point(place)) for place in (start, goal)) < NEATO + 0.1:
            continue
        if (path := find(planner, start, goal)) is None or (route := shapely.LineString(path)).length < 4:
            continue
        start_pose, fence, boxes = [*start.tolist(), float(rng.uniform(-3, 3))], None, []
        places = [
            np.array(route.interpolate(share, normalized=True).coords[0]) for share in (0.5, 0.51, 0.3, 0.7)
        ]
        if hindrance == "fence":
            across = (places[1] - places[0])[::-1] * [1, -1] / np.hypot(*(places[1] - places[0]))
            fence = [(places[0] - 1.5 * across).tolist(), (places[0] + 1.5 * across).tolist()]
        elif hindrance == "boxes":
            boxes = [
                shapely.get_coordinates(shapely.box(*(p - 0.2), *(p + 0.2)))[:4].tolist() for p in places[1:]
            ]
        else:
            return start_pose, goal.tolist(), None, []
        hindered = Fences(
            walls={"fence": fence} if fence else {}, keepout={str(i): b for i, b in enumerate(boxes)}
        )
        clear = shapely.multilinestrings(hindered.segments.reshape(-1, 2, 2)).distance(
            shapely.MultiPoint([start, goal])
        )
        if clear > 0.4 and find(Planner(planner.floor, settings, hindered), start, goal) is not None:
            return start_pose, goal.tolist(), fence, boxes


def find(planner, start, goal):
    try:
        return planner.plan(start, goal)
    except NoPath:
        return None


SWEEPS = {
    "gauntlet": gauntlet,
    "unknown": lambda *arguments: gauntlet(*arguments, known=False),
    "barn": barn,
    "intel": intel,
    "fences": lambda *arguments: intel(*arguments, hindrance="fence"),
    "boxes": lambda *arguments: intel(*arguments, hindrance="boxes"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sweep", choices=SWEEPS)
    parser.add_argument("every", nargs="?", type=int, default=1)
    parser.add_argument("first", nargs="?", type=int, default=0)
    parser.add_argument("--conditions", default="field")
    parser.add_argument("--sim", default="builtin")
    asked = parser.parse_args()
    setup = {"conditions": asked.conditions, "sim": asked.sim}
    use_judges()
    runs, figures = [], {}
    with tempfile.TemporaryDirectory() as folder:
        for name, run, arrived, measured in SWEEPS[asked.sweep](
            Path(folder), lambda all_: all_[asked.first :: asked.every], setup
        ):
            runs.append(run | {"good": bool(arrived and run["success"] and not run["touched"])})
            for key, value in measured.items():
                figures.setdefault(key, []).append(value)
            outcome = "ok" if runs[-1]["good"] else "FAILED"
            print(
                f"{name}: {outcome}, {run['time_s']:.1f} s, margin {run['margin_m']:.3f} m, {run['reason']}",
                flush=True,
            )
    good, touched = (sum(run[key] for run in runs) for key in ("good", "touched"))
    print(f"{good} of {len(runs)} succeeded, {touched} touched")
    figures["time (s)"] = [run["time_s"] for run in runs]
    for key, values in figures.items():
        print(f"{key}: median {np.median(values):.3f}, mean {np.mean(values):.3f}, most {max(values):.3f}")


if __name__ == "__main__":
    main()
