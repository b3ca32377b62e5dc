"""Text as people really save it."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from robolab_ros.core.errors import InputError

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def blame(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before any complaint from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


def read_text(path: Path, max_bytes: int) -> str:
    """A file's text with Unix line ends. Call it under `blame`."""
    if "\0" in str(path):
        raise InputError("a file's name cannot hold a NUL character")
    with path.open("rb") as file:
        size = path.stat().st_size
        data = b"" if size > max_bytes else file.read(size + 1)  # `read` reserves all that it is asked for
        if size < len(data):  # a pipe
            data += file.read(max_bytes + 1 - len(data))
    if max(len(data), size) > max_bytes:
        raise InputError(f"the file is too large: the limit is {max_bytes // 1_000_000} MB")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: this is not UTF-8 text; save the file as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 without a mark: an ASCII first character has one zero byte
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
