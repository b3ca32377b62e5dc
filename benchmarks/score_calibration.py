"""How well `robolab calibrate` recovers errors planted in the simulator: the table in docs/calibration.md."""

import sys
from pathlib import Path

import numpy as np

from robolab_ros.sim.conditions import FIELD

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.calibrating import TOLERANCES, calibrate_simulated

SECONDS = 240

if __name__ == "__main__":
    runs = [calibrate_simulated(seed, SECONDS, FIELD.slip) for seed in range(int((sys.argv[1:] or [10])[0]))]
    print("| quantity | worst error | RMS error | mean stated deviation |\n|---|---|---|---|")
    for name in TOLERANCES:
        errors, deviations = np.array([(run[name][0], run[name][1].deviation) for run in runs]).T
        figures = np.abs(errors).max(), np.sqrt(np.mean(errors**2)), deviations.mean()
        print(f"| `{name}` | {' | '.join(f'{figure:.4f}' for figure in figures)} |")
