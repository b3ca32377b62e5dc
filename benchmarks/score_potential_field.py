"""The textbook Gauntlet over generated worlds under field conditions, beside the default driver.

python benchmarks/score_potential_field.py [WORLDS]
"""

import statistics
import sys
import tempfile
from pathlib import Path

import yaml

from _common import run_quietly, use_judges

WAYS = {
    "stopping at the first obstacle (`when_blocked=stop`)": (
        "gauntlet_potential_field",
        {"escape": "none", "gradient_descent.when_blocked": "stop"},
    ),
    "gradient descent (`escape=none`)": ("gauntlet_potential_field", {"escape": "none"}),
    "with virtual obstacles": ("gauntlet_potential_field", {}),
    "navigation function (`gauntlet`)": ("gauntlet", {}),
}

if __name__ == "__main__":
    use_judges()
    import worlds

    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    print("| method | at the bucket | contacts | median time of those |\n|---|---|---|---|")
    for label, (scenario, settings) in WAYS.items():
        results = []
        for seed in range(count):
            world, bucket = worlds.gauntlet(seed)
            with tempfile.TemporaryDirectory() as folder:
                file = Path(folder, "world.yaml")
                file.write_text(yaml.safe_dump(world))
                inputs = {"world": file, "goal": bucket, "seed": seed, "conditions": "field"}
                results.append(run_quietly(scenario, Path(folder), settings, **inputs))
            print(seed, results[-1]["reason"], file=sys.stderr)
        times = [result["sim_time"] for result in results if result["success"]]
        contacts = sum(result["contacts"] for result in results)
        median = f"{statistics.median(times):.0f} s " if times else ""
        print(f"| {label} | {len(times)} of {count} | {contacts} | {median}|")
