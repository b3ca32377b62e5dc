"""Time and memory at the usual size and at ten times it: `python benchmarks/growth.py [CASE ...]`.

Each case takes the factor, sets its input up, and returns its size in words and the work to measure.
Memory is the peak that the work allocates through Python, NumPy and Numba.
"""

import sys
import tracemalloc

import _growth_driving
import _growth_maps
from _common import cpu_seconds, duration


def cells(case, factor):
    size, work = case(factor)
    seconds = cpu_seconds(work, repeats=3 if factor == 1 else 1)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{size} | {duration(seconds)} | {peak / 1e6:.1f} MB"


if __name__ == "__main__":
    print("| work | size | time | memory | at ten times | time | memory |\n|---|---|---|---|---|---|---|")
    for case in (*_growth_driving.CASES, *_growth_maps.CASES):
        if case.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"| {case.__doc__} | {cells(case, 1)} | {cells(case, 10)} |", flush=True)
