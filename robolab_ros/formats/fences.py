"""Fence files: named walls, allowed areas and keep-outs, in YAML."""

import logging
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import KINDS, Fences
from robolab_ros.core.zones.masks import graded_cells_warning, keepout_fences
from robolab_ros.formats import _yaml
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.output import write_text
from robolab_ros.formats.text import blame

_log = logging.getLogger(__name__)


def load_fences(path: str | Path, frame: str = "map") -> Fences:
    """The fences of a file, which must not name another frame than this one."""
    fences, own_frame = load_framed_fences(path, frame)
    if own_frame != frame:
        raise InputError(f"{path}: the fences must be in the frame '{frame}' here, not '{own_frame}'")
    return fences


def load_framed_fences(path: str | Path, default_frame: str = "map") -> tuple[Fences, str]:
    """The fences of a fence file or of a keep-out mask, and the frame that they are in."""
    with blame(path):
        document = _yaml.read_yaml(Path(path))
        if "image" not in document:
            return _fences(document), _yaml.text(document.get("frame", default_frame), "frame")
    mask = load_map(path)
    if warning := graded_cells_warning(mask):
        _log.warning("%s: %s", path, warning)
    return keepout_fences(mask), default_frame


def _fences(document: dict[str, Any]) -> Fences:
    _yaml.check_version(document)
    _yaml.mapping(document, "the file", ("version", "frame", *KINDS))
    groups = [
        {
            name: _yaml.points(corners, f"{kind}.{name}", 2 if kind == "walls" else 3)
            for name, corners in _yaml.mapping(document.get(kind), kind).items()
        }
        for kind in KINDS
    ]
    return Fences(*groups)


def save_fences(fences: Fences, path: str | Path, frame: str | None = None) -> None:
    """Write a fence file. Without a frame, whoever reads it takes its own map frame."""
    document: dict[str, Any] = {"version": 1, "frame": frame} if frame else {"version": 1}
    for kind, name, corners in fences:
        document.setdefault(kind, {})[name] = corners.tolist()
    write_text(Path(path), _yaml.dump_yaml({**document, "walls": document.get("walls", {})}))
