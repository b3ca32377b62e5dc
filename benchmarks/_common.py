"""What the benchmarks share. Every `bench_*.py` has `rows()`, which yields the rows of the speed table."""

import os
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


HEADER = "| algorithm | size | ours | beside | theirs | ratio | answers |\n|---|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    algorithm: str
    size: str
    ours: float  # s
    peer: str  # another project's code, or a baseline of our own making
    theirs: float  # s
    quality: str = ""  # how good the two answers are: ours, then theirs
    real_peer: bool = False  # it is what a user would pick instead

    def __str__(self) -> str:
        cells = [self.algorithm, self.size, duration(self.ours), self.peer, duration(self.theirs)]
        return f"| {' | '.join(cells)} | {self.theirs / self.ours:,.1f} | {self.quality} |"


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def print_table(rows: Iterable[Row]) -> None:
    print(HEADER)
    for row in rows:
        print(row, flush=True)


def cpu_seconds(work: Callable[[], object], repeats: int = 9, warm: bool = True) -> float:
    """The median CPU time of one call, which other work on the machine changes little."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return statistics.median(times)


def data_folder() -> Path:
    if not os.environ.get("ROBOLAB_DATA"):
        sys.exit("Set ROBOLAB_DATA to the folder of public data; docs/data.md says where to get each file.")
    return Path(os.environ["ROBOLAB_DATA"]).resolve()


def use_judges() -> None:
    """Make the independent scorers importable. They lie in `judge`, beside the data folder."""
    sys.path.append(str(data_folder().parent / "judge"))


def run_quietly(
    scenario: str, out: Path, settings: dict[str, object] | None = None, **inputs: object
) -> dict:
    """Run a scenario in step, without bag or picture, and return its result."""
    from robolab_ros.bringup.runner import run_scenario
    from robolab_ros.bringup.stack import Request

    settings = {"referee.bag": False, "referee.picture": False, **(settings or {})}
    inputs = {key: str(value) if isinstance(value, Path) else value for key, value in inputs.items()}
    result = run_scenario(Request(scenario, out=str(out), settings=settings, **inputs))
    if result["reason"] == "interrupted":  # Ctrl-C is meant for the whole sweep
        raise KeyboardInterrupt
    return result
