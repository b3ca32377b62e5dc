"""Every algorithm beside its peers and baselines: `python benchmarks/speed.py [--write] [SUBJECT ...]`.

`--write`, which `make bench` gives, puts the rows of the subjects that ran into docs/performance.md.
"""

import importlib
import re
import sys
from pathlib import Path

from _common import HEADER
from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import write_text

DOCS = Path(__file__).parents[1] / "docs"


def measured(subject):
    """Its rows, or None if it lacks data."""
    rows = []
    try:
        for row in importlib.import_module(f"bench_{subject}").rows():
            print(row, flush=True)
            rows.append(row)
    except (FileNotFoundError, InputError, SystemExit) as missing:
        print(f"{subject} is left out: {missing}{where_to_get(str(missing))}", file=sys.stderr)
        return None
    return rows


def where_to_get(message):
    """By the table in docs/data.md, whose first column is files and whose second is their source."""
    for files, source in re.findall(r"^\| `([\w/]+)[^|]*\| ([^|]+) \|", (DOCS / "data.md").read_text(), re.M):
        if f"/{files}" in message:
            return f"\n  It comes from {source}"
    return ""


def write(subject, rows):
    page = (DOCS / "performance.md").read_text()
    mark = f"<!-- {subject} -->"
    for table, real_peer in (("peers", True), ("baselines", False)):
        start, end = page.index(f"<!-- {table} -->\n"), page.index(f"\n<!-- /{table} -->")
        lines = [line for line in page[start:end].splitlines()[4:] if mark not in line]
        lines += [f"| {mark}{str(row)[2:]}" for row in rows if row.real_peer == real_peer]
        lines.sort(key=lambda line: line.partition("-->")[0])
        page = page[:start] + "\n".join([f"<!-- {table} -->", "", HEADER, *lines, ""]) + page[end:]
    write_text(DOCS / "performance.md", page)


if __name__ == "__main__":
    known = [file.stem.removeprefix("bench_") for file in sorted(Path(__file__).parent.glob("bench_*.py"))]
    chosen = [word for word in sys.argv[1:] if word != "--write"]
    if set(chosen) - set(known):
        sys.exit(f"The subjects are {', '.join(known)}.")
    print(HEADER)
    for name in chosen or known:
        if (found := measured(name)) and "--write" in sys.argv:
            write(name, found)
