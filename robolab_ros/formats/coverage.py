"""Covered floor, kept as a map whose black cells are the covered ones."""

from pathlib import Path

from robolab_ros.core.errors import InputError
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map, save_map, saved_files
from robolab_ros.formats.output import check_outputs

_ENDING = ".covered.yaml"  # so that a slip of the pen cannot put the record over the map itself


def load_covered(path: Path) -> Grid | None:
    """The record, or None if there is none yet. Refuses a place where it could not be saved."""
    if not path.name.endswith(_ENDING):
        raise InputError(f"{path}: the name of a record of covered floor ends in {_ENDING}")
    check_outputs(saved_files(path), [])
    return load_map(path) if path.exists() else None


def save_covered(covered: Grid, path: Path) -> None:
    """Writes the covered floor as a map, from which a later run can go on."""
    save_map(covered, path)
