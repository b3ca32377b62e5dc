"""How well segments and circles are found in simulated rooms: `python benchmarks/score_lines.py [ROOMS]`."""

import math
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from robolab_ros.core.perception.lines import METHODS, LineParameters, extract_shapes

sys.path.append(str(Path(__file__).parents[1] / "test"))
from support.rooms import bucket_in_view, look, random_room, score_segments

SENSORS = {
    "360 beams, 1 cm": {},
    "1,440 beams, 1 cm": {"beams": 1440},
    "360 beams, 2 cm": {"noise": 0.02},
    "360 beams, 1 cm, 20% lost": {"dropout": 0.2},
}


def segments(count: int) -> None:
    rng = np.random.default_rng(1)
    rooms = [random_room(rng) for _ in range(count)]
    print("| sensor | method | stretches found | false segments | false circles |\n|---|---|---|---|---|")
    for name, sensor in SENSORS.items():
        views = [(walls, *look(walls, rng=rng, **sensor)) for walls in rooms]
        for method in METHODS if not sensor else METHODS[:1]:
            tally: Counter[str] = Counter()
            for walls, scan, owners in views:
                shapes = extract_shapes(scan.beams(), LineParameters(method=method), rng)
                tally += score_segments(shapes.segments, walls, scan, owners)
                tally["circles"] += len(shapes.circles)
            found, false = tally["found"] / tally["stretches"], tally["false"] / tally["segments"]
            print(
                f"| {name} | `{method}` | {found:.1%} | {false:.2%} | {tally['circles']} in {count} scans |"
            )


def buckets(count: int) -> None:
    rng = np.random.default_rng(2)
    print("\n| distance | scans that show the bucket | median error of its centre |\n|---|---|---|")
    for distance in (0.3, 0.5, 1.0, 1.5, 2.0):
        errors = []
        for _ in range(count):
            walls, bucket = bucket_in_view(rng, distance)
            circles = extract_shapes(look(walls, circles=[bucket], rng=rng, dropout=0.01)[0].beams()).circles
            errors.append(min((math.dist(circle[:2], bucket[:2]) for circle in circles), default=math.inf))
        found = [error for error in errors if error < 0.05]
        print(f"| {distance} m | {len(found) / count:.0%} | {np.median(found) * 1e3:.0f} mm |")


if __name__ == "__main__":
    rooms = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    segments(rooms)
    buckets(rooms // 4)
