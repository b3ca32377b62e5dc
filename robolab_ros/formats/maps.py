"""map_server's maps: a YAML file beside an image, read as Nav2 (Jazzy) reads them."""

import glob
import io
import logging
import os
import warnings
import zlib
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from robolab_ros.core.limits import MAX_CELLS, check_limit
from robolab_ros.formats import _yaml
from robolab_ros.formats.output import whole_file
from robolab_ros.formats.text import blame

_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_MODES = ("trinary", "scale", "raw")
_IMAGE_FORMATS = ("png", "pgm", "bmp")
_UNKNOWN_GREY = 205
_log = logging.getLogger(__name__)


def load_map(path: str | Path) -> Grid:
    """Reads a map_server YAML file and its image."""
    path = _at_home(path)
    with blame(path):
        meta = _read_meta(path)
        with blame(f"image {meta['image']}"):
            image = _image_path(path, meta["image"])
            grey, opaque = _read_image(image)
        if image != path.parent / meta["image"]:
            _log.warning("%s: there is no %s; using %s beside it", path, meta["image"], image.name)
        values = _cell_values(meta)
        cells = values[grey]
        if opaque is not None and meta["mode"] != "raw":
            cells[~opaque] = UNKNOWN
        if meta["mode"] == "trinary" and values[_UNKNOWN_GREY] == FREE and (grey == _UNKNOWN_GREY).any():
            _log.warning(
                "%s: with free_thresh %s, unknown space (grey 205) reads as free; 0.196 keeps it unknown",
                path,
                meta["free_thresh"],
            )
        origin = Pose(*_yaml.numbers(meta["origin"], "origin", "x", "y", "yaw"))
        return Grid(np.ascontiguousarray(cells[::-1]), _yaml.number(meta["resolution"], "resolution"), origin)


def map_files(path: str | Path) -> list[Path]:
    """The two files of a stored map, so that no output is written over either."""
    path = _at_home(path)
    with blame(path):
        return [path, _image_path(path, _read_meta(path)["image"])]


def saved_files(path: str | Path, image_format: str = "png") -> list[Path]:
    """The two files that `save_map` writes."""
    path = Path(path)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a map's name ends in .yaml; its image goes beside it")
    if image_format not in _IMAGE_FORMATS:
        raise InputError(f"a map's image cannot be '{image_format}': {suggest(image_format, _IMAGE_FORMATS)}")
    return [path, path.with_suffix(f".{image_format}")]


def save_map(grid: Grid, path: str | Path, image_format: str = "png") -> None:
    """Write a trinary map. Cells between free and occupied are stored as unknown.

    Two files cannot be replaced at once. So while the image changes, the YAML file names a copy of the new
    one, and at no moment does an image go with another's origin.
    """
    path, image = saved_files(path, image_format)
    grey = np.full(grid.cells.shape, _UNKNOWN_GREY, np.uint8)
    grey[grid.free], grey[grid.occupied] = 254, 0
    meta = {
        "mode": "trinary",
        "resolution": float(grid.resolution),
        "origin": [round(float(value), 9) for value in grid.origin],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    encoded = io.BytesIO()
    Image.fromarray(grey[::-1]).save(encoded, Image.registered_extensions()[image.suffix])
    pixels = encoded.getvalue()

    def text(image_path: Path) -> bytes:
        return _yaml.dump_yaml({"image": image_path.name, **meta}).encode()

    def write_pair(image_path: Path) -> None:
        with whole_file(path) as scratch_meta, whole_file(image_path) as scratch_image:
            scratch_image.write_bytes(pixels)
            scratch_meta.write_bytes(text(image_path))

    with blame(path):
        moves = path.is_file() and path.read_bytes() != text(image)
    if moves:
        write_pair(image.with_suffix(f".{zlib.crc32(pixels):08x}.saving{image.suffix}"))
    write_pair(image)
    with suppress(OSError):
        for copy in image.parent.glob(f"{glob.escape(image.stem)}.{'[0-9a-f]' * 8}.saving.*"):
            copy.unlink()


def _at_home(path: str | Path) -> Path:
    """A parameter does not pass through a shell, so map_server itself expands a leading ~/."""
    return Path(path).expanduser() if str(path).startswith("~/") else Path(path)


def _image_path(path: Path, image: str) -> Path:
    """A map that was copied from another computer may name its image by a folder that is not here."""
    named, beside = path.parent / image, path.parent / PureWindowsPath(image).name  # splits at / and \\
    exists = os.path.isfile  # unlike Path.is_file, it takes a folder that may not be read as a no
    return beside if exists(beside) and not exists(named) else named


def _read_meta(path: Path) -> dict[str, Any]:
    meta = _yaml.read_yaml(path)
    # map_server passes over keys that it does not know, so one is only questioned when another is missing.
    complete = all(key in meta for key in _REQUIRED)
    _yaml.mapping(meta, "the file", None if complete else (*_REQUIRED, "mode"), _REQUIRED)
    for key in meta.keys() - {*_REQUIRED, "mode"}:
        _log.warning("%s: the key '%s' is ignored: %s", path, key, suggest(key, (*_REQUIRED, "mode")))
    meta["image"] = _yaml.text(meta["image"], "image")
    meta["mode"] = str(meta.get("mode", "trinary")).lower()
    if meta["mode"] not in _MODES:
        raise InputError(f"mode cannot be '{meta['mode']}': {suggest(meta['mode'], _MODES)}")
    return meta


def _read_image(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | None]:
    """Grey levels from the top row down, and which pixels are fully opaque if any may not be."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # MAX_CELLS is our limit
            image = Image.open(path)
        with image:
            check_limit(image.width * image.height, MAX_CELLS, "map cells")
            if image.mode.startswith("I"):  # 16 bits
                return np.round(np.asarray(image) / 257).astype(np.uint8), None
            if "A" not in image.getbands() and "transparency" not in image.info:
                return np.asarray(image.convert("L")), None
            colour = image.convert("RGBA")
            return np.asarray(colour.convert("L")), np.asarray(colour.getchannel("A")) == 255
    except Image.DecompressionBombError:
        raise InputError(f"it has too many map cells: the limit is {MAX_CELLS:,}") from None
    except UnidentifiedImageError:
        raise InputError("this is not an image; maps are PGM, PNG or BMP") from None
    except InputError:
        raise
    except (ValueError, SyntaxError, EOFError) as error:
        raise InputError(f"it is damaged or cut off: {error}") from None


def _cell_values(meta: dict[str, Any]) -> NDArray[np.int8]:
    """The cell value for each of the 256 grey levels."""
    grey = np.arange(256)
    if meta["mode"] == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
    negate = meta["negate"] if isinstance(meta["negate"], bool) else _yaml.number(meta["negate"], "negate")
    low, high = (_yaml.number(meta[key], key, 0, 1) for key in ("free_thresh", "occupied_thresh"))
    if low > high:
        raise InputError(f"free_thresh {low} is above occupied_thresh {high}")
    # In float32 and with free winning a tie, as in map_server: it decides a grey that lies on a threshold.
    shade, free, occupied = grey.astype(np.float32) / np.float32(255), np.float32(low), np.float32(high)
    occupancy = shade if negate else 1 - shade
    scaled = np.floor((occupancy - free) / np.float32(max(high - low, 1e-9)) * 100 + 0.5)
    between = scaled if meta["mode"] == "scale" else UNKNOWN
    return np.select([occupancy <= free, occupancy >= occupied], [FREE, OCCUPIED], between).astype(np.int8)
