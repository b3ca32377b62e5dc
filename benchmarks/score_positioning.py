"""The scenario positioning on many seeds: python benchmarks/score_positioning.py [SEEDS [CONDITIONS]]"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from _common import run_quietly


def main(seeds: int = 20, conditions: str = "field") -> None:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(seeds):
            results.append(run_quietly("positioning", Path(folder), seed=seed, conditions=conditions))
            print(f"seed {seed}: {results[-1]['reason']}", file=sys.stderr, flush=True)
    print(f"{sum(result['success'] for result in results)} of {seeds} succeed\n")
    print("| estimate | RMS (cm) | worst in each third (cm) | worst of all (cm) | worst heading (rad) |")
    print("|---|---|---|---|---|")
    for name in results[0]["errors"]:
        errors = [result["errors"][name] for result in results]
        rms = 100 * np.median([error["rms"] for error in errors])
        thirds = 100 * np.median([error["worst_by_thirds"] for error in errors], axis=0)
        worst, turned = (max(error[key] for error in errors) for key in ("worst", "worst_heading"))
        cells = [name, f"{rms:.1f}", ", ".join(f"{third:.1f}" for third in thirds), f"{100 * worst:.1f}"]
        print(f"| {' | '.join(cells)} | {turned:.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
