"""`make bench`: one table of every algorithm beside its peer or baseline. Arguments choose subjects."""

import importlib
import sys
from pathlib import Path

from _common import print_table


def rows(subjects):
    for file in sorted(Path(__file__).parent.glob("bench_*.py")):
        if not subjects or file.stem.removeprefix("bench_") in subjects:
            yield from importlib.import_module(file.stem).rows()


if __name__ == "__main__":
    print_table(rows(sys.argv[1:]))
