"""Every scenario under one set of conditions, over several seeds: the table in docs/scenarios.md.

python benchmarks/score_conditions.py [--conditions field] [--seeds 10] [SCENARIO ...]
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from _common import run_quietly

from robolab_ros.formats.shipped import shipped_names
from robolab_ros.sim.conditions import CONDITIONS


def score(scenario: str, conditions: str, seeds: range) -> str:
    """One row of the table. Each run's verdict goes to the error output as it comes."""
    results = []
    for seed in seeds:
        began = time.process_time()
        with tempfile.TemporaryDirectory() as out:
            result = run_quietly(scenario, Path(out), {"simulator.conditions": conditions}, seed=seed)
        results.append(result)
        outcome = "success" if result["success"] else "FAILURE"
        cost = f"{result['sim_time']:.0f} s simulated, {time.process_time() - began:.0f} s of CPU"
        print(f"{scenario} {seed}: {outcome}: {result['reason']} ({cost})", file=sys.stderr, flush=True)
    times = [result["sim_time"] for result in results if result["success"]]
    median = f"{statistics.median(times):.0f} s" if times else ""
    contacts = sum(result["contacts"] for result in results)
    return f"| `{scenario}` | {len(times)} of {len(results)} | {contacts} | {median} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=shipped_names("config/scenarios"))
    parser.add_argument("--conditions", default="field", choices=CONDITIONS)
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    print("| scenario | succeeded | contacts | median time |\n|---|---|---|---|")
    for scenario in options.scenarios:
        print(score(scenario, options.conditions, seeds), flush=True)


if __name__ == "__main__":
    main()
