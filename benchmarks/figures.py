"""Measures the docs' tables again: `python benchmarks/figures.py [PAGE ...]`.

Between `<!-- python benchmarks/SCRIPT ARGUMENTS -->` and `<!-- /python -->` stands that command's output.
"""

import re
import subprocess
import sys
from pathlib import Path

from robolab_ros.formats.output import write_text

ROOT = Path(__file__).parents[1]
MARKED = re.compile(r"<!-- python (benchmarks/[^>]+) -->\n.*?<!-- /python -->", re.DOTALL)


def measured(match):
    print(f"python {match[1]}", flush=True)
    run = subprocess.run([sys.executable, *match[1].split()], cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if run.returncode:
        print("It failed, so its table stays as it is.", file=sys.stderr)
        return match[0]
    return f"<!-- python {match[1]} -->\n\n{run.stdout.strip()}\n\n<!-- /python -->"


if __name__ == "__main__":
    for page in [Path(name) for name in sys.argv[1:]] or sorted((ROOT / "docs").glob("*.md")):
        for match in list(MARKED.finditer(page.read_text())):
            table = measured(match)
            write_text(page, page.read_text().replace(match[0], table))
