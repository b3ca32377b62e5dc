"""Writes docs/reference.md from each package's `__all__`, without importing any: `make docs`."""

import ast
from pathlib import Path

from robolab_ros._exports import origins
from robolab_ros.renamed import CHOICES, EXECUTABLES, KEYWORDS, MEMBERS, MODULES, NAMES

ROOT = Path(__file__).parents[1]
HEAD = """# Python reference

A package's `__all__` is its public interface: `from robolab_ros.core.localization import ParticleFilter`.
These names keep working from release to release. `make docs` writes this page.
"""
OLD_NAMES = """## Old names

Each still works, with a `DeprecationWarning` that gives the new one.

| was | is |
|---|---|"""


def package_section(init):
    tree = ast.parse(init.read_text())
    declared = (node for node in tree.body if ast.unparse(node).startswith("__all__"))
    names = ast.literal_eval(next(declared).value)
    if not names:
        return ""
    rows = [_row(name, _defining_file(init, name)) for name in names]
    package = ".".join(init.parent.relative_to(ROOT).parts)
    return "\n".join([f"## {package}\n", _summary(tree), "\n| name | |\n|---|---|", *rows, ""])


def _defining_file(init, name):
    module = origins(init).get(name)
    return ROOT / f"{module.replace('.', '/')}.py" if module else init


def _row(name, file):
    tree = ast.parse(file.read_text())
    node = next(node for node in tree.body if getattr(node, "name", "") == name)
    arguments = ""
    if isinstance(node, ast.FunctionDef):
        arguments = f"({', '.join(each.arg for each in node.args.args + node.args.kwonlyargs)})"
    return f"| [`{name}{arguments}`](../{file.relative_to(ROOT)}) | {_summary(node)} |"


def _summary(node):
    return " ".join((ast.get_docstring(node) or "").split("\n\n")[0].split()).replace("|", r"\|")


def old_names():
    pairs = [*MODULES.items(), *((old.split(":")[1], new) for old, new in (NAMES | MEMBERS).items())]
    pairs += sorted({(f"{old}=", f"{new}=") for names in KEYWORDS.values() for old, new in names.items()})
    pairs += [*EXECUTABLES.items(), *CHOICES.items()]
    return "\n".join([OLD_NAMES, *(f"| `{old}` | `{new.replace(':', '.')}` |" for old, new in pairs), ""])


def current_page():
    sections = [package_section(init) for init in sorted((ROOT / "robolab_ros").rglob("__init__.py"))]
    return "\n".join([HEAD, *filter(None, sections), old_names()])


if __name__ == "__main__":
    (ROOT / "docs" / "reference.md").write_text(current_page())
