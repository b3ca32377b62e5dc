"""The scenarios with range sensors on many seeds, under `--conditions field`.

python benchmarks/score_range_scenarios.py [SEEDS [infrared | sonar | infrared,sonar | localization]...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from _common import run_quietly

MAPPING = ("walls_real", "walls_found", "floor_found", "miss", "sim_time")
LOCALIZATION = ("found_after", "sure_and_wrong", "miss")


def sweep(case: str, seeds: int) -> None:
    mapping, results = case != "localization", []
    scenario, settings = ("range_mapping", {"sensors": case}) if mapping else ("range_localization", {})
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(seeds):
            results.append(run_quietly(scenario, Path(folder), settings, seed=seed, conditions="field"))
            outcome = "success" if results[-1]["success"] else "FAILURE"
            print(f"{case}, seed {seed}: {outcome}: {results[-1]['reason']}", file=sys.stderr, flush=True)
    good = [result for result in results if result["success"]]
    shown = results if mapping else good  # a map that fails is scored too
    print(f"{case}: {len(good)} of {seeds} succeed, {sum(result['contacts'] for result in results)} contacts")
    for key in (MAPPING if mapping else LOCALIZATION) if shown else ():
        least, median, most = np.percentile([result[key] for result in shown], [0, 50, 100], axis=0).round(3)
        print(f"  {key}: least {least}, median {median}, most {most}", flush=True)


if __name__ == "__main__":
    for case in sys.argv[2:] or ("infrared,sonar", "infrared", "sonar", "localization"):
        sweep(case, int(sys.argv[1]) if sys.argv[1:] else 10)
