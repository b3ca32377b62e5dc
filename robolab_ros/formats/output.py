"""Files are written whole or not at all, and never over an input."""

import glob
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from robolab_ros.core.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A scratch path with the same suffix, which takes the place of `path` if the block ends well."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a device or a pipe must stay one
        yield path
        return
    target = path.resolve()
    scratch = target.with_name(f".{target.stem[:100]}.{os.getpid()}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as file:  # Windows flushes only what is open for writing
                os.fsync(file.fileno())
            scratch.replace(target)
            remove_abandoned(target.parent, target.stem[:100])
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def remove_abandoned(folder: Path, stem: str = "") -> None:
    """The scratch files of writers that were killed: all of them, or those for files with that stem."""
    with suppress(OSError):
        for path in folder.glob(f".{glob.escape(stem) or '*'}.*.part*"):
            writer = re.search(r"\.(\d{1,9})\.part(\.[^.]*)?$", path.name)
            if writer and not psutil.pid_exists(int(writer[1])):
                path.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Writes a UTF-8 text file whole, or not at all."""
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_json(path: Path, document: Any, indent: int | None = None) -> None:
    """Writes a JSON file whole, or not at all."""
    write_text(path, json.dumps(document, indent=indent, allow_nan=False) + "\n")


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before the work starts, outputs that cannot be written or would destroy something."""
    sources = [source for source in inputs if source is not None and source.exists()]
    taken = set()
    for output in filter(None, outputs):
        if output.is_dir():
            raise InputError(f"{output}: this is a folder; name a file to write")
        folder = next(parent for parent in output.resolve().parents if parent.exists())
        if not folder.is_dir() or not os.access(output if output.exists() else folder, os.W_OK):
            raise InputError(f"{output}: cannot write in {folder}")
        if output.resolve() in taken:
            raise InputError(f"{output}: two outputs have this name")
        taken.add(output.resolve())
        for source in sources if output.exists() else ():
            if output.samefile(source) or source.resolve() in output.resolve().parents:
                raise InputError(f"{output}: this would overwrite the input {source}; choose another name")
