"""A mapper's whole state in one file: a NumPy .npz archive of the arrays that `_LAYOUT` lists."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import MAX_CELLS, MAX_COORDINATE, check_limit
from robolab_ros.core.mapping.occupancy import LogOdds
from robolab_ros.core.mapping.pose_graph import Edge
from robolab_ros.core.mapping.state import MapperState, SlamState, SubmapState
from robolab_ros.core.scan import Beams
from robolab_ros.formats.output import whole_file
from robolab_ros.formats.text import blame

_VERSION = 1
_MAX_BYTES = 2_000_000_000  # unpacked
_MAX_VALUE = 1e15
_HIT, _NO_RETURN, _TOO_CLOSE = 1, 2, 4
# Each array's type and shape. A name in a shape is a length that arrays share.
_LAYOUT: dict[str, tuple[type, tuple[int | str, ...]]] = {
    "version": (np.int64, ()),
    "resolution": (np.float64, ()),
    "corner": (np.int64, (2,)),
    "log_odds": (np.float32, ("rows", "columns")),
    "loops_closed": (np.int64, ()),
    "submap_poses": (np.float64, ("submaps", 3)),
    "submap_keyframes": (np.int64, ("submaps",)),  # how many each has
    "submap_first_visit": (np.bool_, ("submaps",)),
    "submap_superseded": (np.bool_, ("submaps",)),
    "edge_ends": (np.int64, ("edges", 2)),
    "edge_poses": (np.float64, ("edges", 3)),
    "edge_information": (np.float64, ("edges", 3, 3)),
    "edge_is_loop_closure": (np.bool_, ("edges",)),
    "keyframe_poses": (np.float64, ("keyframes", 3)),  # in their submaps
    "keyframe_origins": (np.float64, ("keyframes", 2)),
    "keyframe_closed": (np.bool_, ("keyframes",)),
    "keyframe_beams": (np.int64, ("keyframes",)),  # how many each has
    "beam_angles": (np.float32, ("beams",)),
    "beam_ranges": (np.float32, ("beams",)),
    "beam_kinds": (np.uint8, ("beams",)),
}


def save_state(state: MapperState, path: str | Path) -> None:
    """Write the file whole, or leave the one that was there."""
    values = _flatten(state)
    with (
        whole_file(Path(path).expanduser()) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, (kind, shape) in _LAYOUT.items():
            array: Any = np.asarray(values[name], kind)
            if not array.size:
                array = array.reshape([0 if isinstance(side, str) else side for side in shape])
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load_state(path: str | Path) -> MapperState:
    with blame(path):
        arrays = _read(Path(path).expanduser())
        _check_layout(arrays)
        _check_values(arrays)
        log_odds = LogOdds(arrays["log_odds"], tuple(arrays["corner"].tolist()), float(arrays["resolution"]))
        return MapperState(log_odds, _slam_state(arrays) if len(arrays["submap_poses"]) else None)


def _flatten(state: MapperState) -> dict[str, Any]:
    submaps, edges, loops_closed = state.slam or SlamState([], [], 0)
    keyframes = [keyframe for submap in submaps for keyframe in submap.keyframes]
    scans = [beams for beams, _ in keyframes]
    rows = [
        (
            np.arctan2(b.directions[:, 1], b.directions[:, 0], dtype=np.float32),
            b.ranges.astype(np.float32),
            (_HIT * b.hit + _NO_RETURN * b.no_return + _TOO_CLOSE * b.too_close).astype(np.uint8),
        )
        for b in scans
    ]
    angles, ranges, kinds = map(np.concatenate, zip(*rows, strict=True)) if rows else ([], [], [])
    return {
        "version": _VERSION,
        "resolution": state.log_odds.resolution,
        "corner": state.log_odds.corner,
        "log_odds": state.log_odds.cells,
        "loops_closed": loops_closed,
        "submap_poses": [submap.pose for submap in submaps],
        "submap_keyframes": [len(submap.keyframes) for submap in submaps],
        "submap_first_visit": [submap.first_visit for submap in submaps],
        "submap_superseded": [submap.superseded for submap in submaps],
        "edge_ends": [edge[:2] for edge in edges],
        "edge_poses": [edge.measured for edge in edges],
        "edge_information": [edge.information for edge in edges],
        "edge_is_loop_closure": [edge.is_loop_closure for edge in edges],
        "keyframe_poses": [pose for _, pose in keyframes],
        "keyframe_origins": [beams.origin for beams in scans],
        "keyframe_closed": [beams.closed for beams in scans],
        "keyframe_beams": [len(beams.ranges) for beams in scans],
        "beam_angles": angles,
        "beam_ranges": ranges,
        "beam_kinds": kinds,
    }


def _read(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            raise InputError("this is not a mapper's state; `robolab map --state FILE` writes one")
        try:
            with zipfile.ZipFile(file) as archive:
                members = {m.filename.removesuffix(".npy"): m for m in archive.infolist()}
                check_limit(sum(member.file_size for member in members.values()), _MAX_BYTES, "bytes")
                names = _LAYOUT.keys() & members.keys()
                return {n: np.lib.format.read_array(archive.open(members[n]), False) for n in names}
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, RuntimeError, MemoryError) as error:
            raise InputError(f"it is damaged or cut off: {error}") from None


def _check_layout(arrays: dict[str, Any]) -> None:
    lengths: dict[str, int] = {}
    for name, (kind, shape) in _LAYOUT.items():
        if (array := arrays.get(name)) is None:
            raise InputError(f"this is not a mapper's state: it lacks '{name}'")
        sides = zip(shape, array.shape, strict=False)
        expected = tuple(lengths.setdefault(side, n) if isinstance(side, str) else side for side, n in sides)
        if array.dtype != kind or array.ndim != len(shape) or array.shape != expected:
            raise InputError(f"it is damaged: '{name}' has the wrong type or shape")
        if name == "version" and array != _VERSION:
            raise InputError(f"it is of version {array}, and this release reads version {_VERSION}")
        if array.size and not -_MAX_VALUE < float(array.min()) <= float(array.max()) < _MAX_VALUE:
            raise InputError(f"it is damaged: '{name}' is not finite")


def _check_values(arrays: dict[str, Any]) -> None:
    check_limit(arrays["log_odds"].size, MAX_CELLS, "map cells")
    count, ends = len(arrays["submap_poses"]), arrays["edge_ends"]
    keyframes, beams = arrays["submap_keyframes"], arrays["keyframe_beams"]
    sound = {
        "log_odds": arrays["log_odds"].size and arrays["resolution"] > 0,
        "submap_poses": (np.abs(arrays["submap_poses"]) <= MAX_COORDINATE).all(),
        "submap_keyframes": (keyframes > 0).all() and keyframes.sum() == len(beams),
        "submap_superseded": not (count and arrays["submap_superseded"].all()),
        "keyframe_beams": (beams >= 0).all() and beams.sum() == len(arrays["beam_ranges"]),
        "beam_ranges": (arrays["beam_ranges"] >= 0).all(),
        "edge_ends": ((ends >= 0) & (ends < count)).all() and (count < 2 or _connected(ends, count)),
    }
    for name, good in sound.items():
        if not good:
            raise InputError(f"it is damaged: '{name}' is impossible")


def _connected(ends: Any, count: int) -> bool:
    links = sparse.coo_matrix((np.ones(len(ends)), ends.T), (count, count))
    return bool(connected_components(links, directed=False)[0] == 1)


def _slam_state(arrays: dict[str, Any]) -> SlamState:
    def columns(prefix: str, *names: str) -> list[Any]:
        return [arrays[f"{prefix}_{name}"] for name in names]

    cuts = np.cumsum(arrays["keyframe_beams"])[:-1]
    sweeps = (np.split(column, cuts) for column in columns("beam", "angles", "ranges", "kinds"))
    keyframes = (
        (_beams(*rest), Pose(*pose.tolist()))
        for pose, *rest in zip(*columns("keyframe", "poses", "origins", "closed"), *sweeps, strict=True)
    )
    submaps = [
        SubmapState(Pose(*pose.tolist()), [next(keyframes) for _ in range(count)], bool(first), bool(old))
        for pose, count, first, old in zip(
            *columns("submap", "poses", "keyframes", "first_visit", "superseded"), strict=True
        )
    ]
    edges = [
        Edge(int(ends[0]), int(ends[1]), Pose(*pose.tolist()), information, bool(loop))
        for ends, pose, information, loop in zip(
            *columns("edge", "ends", "poses", "information", "is_loop_closure"), strict=True
        )
    ]
    return SlamState(submaps, edges, int(arrays["loops_closed"]))


def _beams(origin: Any, closed: Any, angles: Any, ranges: Any, kinds: Any) -> Beams:
    directions = np.column_stack([np.cos(angles, dtype=float), np.sin(angles, dtype=float)])
    hit, no_return, too_close = (kinds & kind > 0 for kind in (_HIT, _NO_RETURN, _TOO_CLOSE))
    return Beams(
        origin, directions, ranges.astype(float), hit & (ranges > 0), no_return, too_close, bool(closed)
    )
