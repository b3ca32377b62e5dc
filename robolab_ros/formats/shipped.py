"""The files that come with the package: robots, scenarios, worlds and layouts."""

from functools import cache
from pathlib import Path

from robolab_ros.core.errors import InputError, suggest


@cache
def share_folder() -> Path:
    """The folder that holds `config` and `worlds`: the checkout, or share/robolab_ros where installed."""
    package = Path(__file__).resolve().parents[1]
    for folder in (package.parent, *(parent / "share" / "robolab_ros" for parent in package.parents)):
        if (folder / "config" / "robots").is_dir():
            return folder
    raise InputError(f"no share/robolab_ros lies above {package}; install the package again")


def shipped_names(folder: str) -> list[str]:
    """The names of the YAML files that come with the package in that folder."""
    return sorted(file.stem for file in (share_folder() / folder).glob("*.yaml"))


def find_file(name: str | Path, folder: str, kind: str) -> Path:
    """A bare name means the shipped file in that folder; anything else is a path."""
    path = Path(name).expanduser()
    if path.suffix or len(path.parts) > 1:
        return path
    if str(name) in shipped_names(folder):
        return share_folder() / folder / f"{name}.yaml"
    if path.is_file():
        return path
    raise InputError(f"there is no {kind} '{name}': {suggest(name, shipped_names(folder))}")
