"""Fills the parameter table of each page in docs/nodes from the node's own declarations: `make docs`."""

import re
import sys
from pathlib import Path

from robolab_ros.nodes import executables, node_class
from robolab_ros.ros.base.parameters import declared_specs

PAGES = Path(__file__).parent / "nodes"
_TABLE = re.compile(r"(<!-- parameters -->\n).*?(<!-- /parameters -->)", re.DOTALL)


def table(executable):
    rows = ["| parameter | default | unit | allowed | meaning |", "|---|---|---|---|---|"]
    for name, spec in declared_specs(node_class(executable)).items():
        meaning = spec.help + (" (read at the start)" if spec.fixed else "")
        cells = [f"`{name}`", f"`{_shown(spec.default)}`", spec.unit, spec.allowed, meaning]
        rows.append(f"| {' | '.join(cell.replace('|', '/') for cell in cells)} |")
    return "\n".join(rows) + "\n"


def _shown(value):
    if isinstance(value, tuple):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, float):
        return str(round(value, 6))
    return str(value).lower() if isinstance(value, bool) else str(value) or '""'


def current_page(executable):
    page = (PAGES / f"{executable}.md").read_text()
    updated, count = _TABLE.subn(lambda found: found[1] + table(executable) + found[2], page)
    if count != 1:
        raise ValueError(f"{executable}.md needs one place for its parameters, and has {count}")
    return updated


def current_index():
    """Every node, by folder, with the first line of its file."""
    lines = ["# Nodes", "", "Each is an executable, `ros2 run robolab_ros NAME`, and has a launch file."]
    folders = {}
    for name in executables():
        folders.setdefault(node_class(name).__module__.rpartition(".")[0], []).append(name)
    for package in sorted(folders):
        title = package.removeprefix("robolab_ros.nodes").strip(".").capitalize() or "The suite"
        lines += ["", f"## {title}", "", "| node | |", "|---|---|"]
        for name in folders[package]:
            summary = sys.modules[node_class(name).__module__].__doc__.split("\n\n")[0]
            lines.append(f"| [{name}](nodes/{name}.md) | {' '.join(summary.split())} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGES.with_suffix(".md").write_text(current_index())
    for name in executables():
        (PAGES / f"{name}.md").write_text(current_page(name))
