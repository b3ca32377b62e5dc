"""Grades a class of 60 twice, two at a time, on the exercise whose cases take longest.

python benchmarks/bench_grading.py
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from robolab_ros.course import script

EXERCISE = "wall_following"
SOLVED = script(EXERCISE, solved=True)
KINDS = {  # and how many of each
    SOLVED: 30,
    SOLVED.replace("return PIVOT_RIGHT", "return STRAIGHT"): 8,
    SOLVED.replace("(0.08, 0.08)", "(0.0, 0.0)"): 8,  # stands until each case's time is up
    script(EXERCISE): 4,
    SOLVED.replace("    ahead =", "    while True: pass\n    ahead ="): 6,
    SOLVED.replace("    ahead =", "    [b'x' * 10**6 for _ in range(10**6)]\n    ahead ="): 2,
    "def next_mode(:": 2,
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for number, source in enumerate(source for source, count in KINDS.items() for _ in range(count)):
            Path(folder, f"student{number:02}.py").write_text(source)
        print("| run | wall time | CPU time | table and pictures |\n|---|---|---|---|")
        outputs, used = [], 0.0
        for run in (1, 2):
            out, began = Path(folder, f"run{run}"), time.monotonic()
            command = [sys.executable, "-m", "robolab_ros", "grade", EXERCISE, folder, "--jobs", "2"]
            subprocess.run([*command, "--out", out], stdout=subprocess.DEVNULL, check=False)
            wall, cpu = time.monotonic() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used
            used += cpu
            outputs.append({file.name: file.read_bytes() for file in out.iterdir()})
            same = "the same, byte for byte" if outputs[0] == outputs[-1] else "different"
            print(
                f"| {run} | {wall:.0f} s | {cpu:.0f} s | {same if run > 1 else f'{len(outputs[0])} files'} |"
            )
