"""The methods as they are taught, each in its scenario under ideal conditions.

python benchmarks/score_taught_methods.py [SEEDS]
"""

import sys
import tempfile
from pathlib import Path

from _common import run_quietly

TAUGHT = {
    "wall_follow": "wall_follow.steering",
    "colour_track": "colour_track.steering",
    "range_localization": "localizer.method",
    "chairs": "chairs.carrying",
}

if __name__ == "__main__":
    seeds = range(10, 10 + (int(sys.argv[1]) if len(sys.argv) > 1 else 6))
    print("| scenario, by the taught method | succeeded | contacts |\n|---|---|---|")
    for scenario, parameter in TAUGHT.items():
        results = []
        for seed in seeds:
            with tempfile.TemporaryDirectory() as folder:
                results.append(run_quietly(scenario, Path(folder), {parameter: "textbook"}, seed=seed))
            print(scenario, seed, results[-1]["reason"], file=sys.stderr)
        succeeded, contacts = (sum(result[key] for result in results) for key in ("success", "contacts"))
        print(f"| `{scenario}` | {succeeded} of {len(seeds)} | {contacts} |")
