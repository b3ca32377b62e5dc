"""Writes docs/reference.md from each package's `__all__`, without importing any: `make docs`."""

import ast
from pathlib import Path

from robolab_ros._exports import origins
from robolab_ros.renamed import CHOICES, EXECUTABLES, KEYWORDS, MEMBERS, MODULES, NAMES

ROOT = Path(__file__).parents[1]
HEAD = """# Python reference

A package's `__all__` is its public interface: `from robolab_ros.core.localization import ParticleFilter`.
These names keep working from release to release. `make docs` writes this page.

A class is shown with what it is called with. A group of parameters takes its fields as keywords, and each
field's unit and range are in its source, which the name links to.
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
    return "\n".join([f"## {package}\n", _summary(tree), "", *rows, ""])


def _defining_file(init, name):
    module = origins(init).get(name)
    return ROOT / f"{module.replace('.', '/')}.py" if module else init


def _row(name, file):
    tree = ast.parse(file.read_text())
    node = next(node for node in tree.body if getattr(node, "name", "") == name)
    summary = _summary(node) or (_summary(tree) if name.endswith("Node") else "")  # a node has its own file
    return f"- [`{name}`](../{file.relative_to(ROOT)}){_signature(node)}<br>{summary}"


def _signature(node):
    if isinstance(node, ast.FunctionDef):
        returns = f" -> {ast.unparse(node.returns)}" if node.returns else ""
        return f" `({ast.unparse(node.args)}){returns}`"
    for member in node.body:
        if getattr(member, "name", "") == "__init__":
            return f" `({ast.unparse(member.args).removeprefix('self').removeprefix(', ')})`"
    bases = [ast.unparse(base) for base in node.bases]
    if "NamedTuple" in bases or "dataclass" in "".join(map(ast.unparse, node.decorator_list)):
        fields = [_field(member) for member in node.body if isinstance(member, ast.AnnAssign)]
        inherited = [f"fields of {base}" for base in bases if base not in ("NamedTuple", "Parameters")]
        return f" `({', '.join([*inherited, *filter(None, fields)])})`"
    return f", a kind of `{bases[0]}`" if bases else " `()`"


def _field(member):
    name, kind, default = member.target.id, ast.unparse(member.annotation), member.value
    if kind.startswith("ClassVar"):
        return ""
    if isinstance(default, ast.Call) and ast.unparse(default.func) == "parameter":
        return f"{name}={ast.unparse(default.args[0])}"
    if isinstance(default, ast.Call) and ast.unparse(default.func) == "field":
        return f"{name}: {kind}=..."
    return f"{name}: {kind}={ast.unparse(default)}" if default else f"{name}: {kind}"


def _summary(node):
    return " ".join((ast.get_docstring(node) or "").split("\n\n")[0].split())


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
