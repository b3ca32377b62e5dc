"""Every scenario under one set of conditions, over several seeds: the table in docs/scenarios.md.

python benchmarks/score_conditions.py [--conditions field] [--seeds 10] [--log FILE] [SCENARIO ...]
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

from _common import run_quietly
from robolab_ros.formats.shipped import shipped_names
from robolab_ros.sim.conditions import CONDITIONS


def run(scenario: str, conditions: str, seed: int) -> dict:
    """Its verdict goes to the error output as it comes."""
    began = time.process_time()
    with tempfile.TemporaryDirectory() as out:
        result = run_quietly(scenario, Path(out), conditions=conditions, seed=seed)
    outcome = "success" if result["success"] else "FAILURE"
    cost = f"{result['sim_time']:.0f} s simulated, {time.process_time() - began:.0f} s of CPU"
    print(f"{scenario} {seed}: {outcome}: {result['reason']} ({cost})", file=sys.stderr, flush=True)
    return result


def row(scenario: str, results: list[dict]) -> str:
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
    parser.add_argument("--log", type=Path, help="keeps each result, and a run that it holds is not repeated")
    asked = parser.parse_args()
    lines = asked.log.read_text().splitlines() if asked.log and asked.log.exists() else []
    results = {tuple(key): result for key, result in map(json.loads, lines)}
    seeds = range(asked.first_seed, asked.first_seed + asked.seeds)
    for key in ((scenario, asked.conditions, seed) for seed in seeds for scenario in asked.scenarios):
        if key not in results:
            results[key] = run(*key)
            if asked.log:
                with asked.log.open("a") as log:
                    print(json.dumps([key, results[key]]), file=log)
    print("| scenario | succeeded | contacts | median time |\n|---|---|---|---|")
    for scenario in asked.scenarios:
        print(row(scenario, [results[scenario, asked.conditions, seed] for seed in seeds]))


if __name__ == "__main__":
    main()
