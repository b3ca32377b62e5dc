"""The rows of a ROS 2 bag's SQLite file, even if the file is cut off."""

import mmap
import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

_TABLE_LEAF = 13  # the first byte of a page that holds rows


def topics(path: Path) -> list[tuple[int, str, str]]:
    """Each topic's key, name and type."""
    with closing(_connect(path)) as database:
        return database.execute("SELECT id, name, type FROM topics").fetchall()


def messages(path: Path, keys: Collection[int]) -> Iterator[tuple[int, bytes, int]]:
    """Each message's topic key, data and time (ns). Damage is raised after all that can be saved."""
    query = (
        f"SELECT id, topic_id, data, timestamp FROM messages WHERE topic_id IN ({','.join('?' * len(keys))})"
    )
    last = 0
    try:
        with closing(_connect(path)) as database:
            for row, key, data, time in database.execute(f"{query} ORDER BY id", list(keys)):
                last = row
                yield key, data, time
    except sqlite3.DatabaseError:
        yield from ((key, data, 0) for key, data in _salvage(path, after=last) if key in keys)
        raise


def _connect(path: Path) -> sqlite3.Connection:
    # A recorder that died keeps its last messages in a journal, which `immutable` would skip.
    journal = path.with_name(f"{path.name}-wal")
    mode = "mode=ro" if journal.exists() and journal.stat().st_size else "immutable=1"
    database = sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)
    database.execute("PRAGMA writable_schema = ON")  # lets it open a file that lacks its last pages
    return database


def _salvage(path: Path, after: int) -> Iterator[tuple[int, bytes]]:
    """Read the pages themselves: the index that leads to them is often in the part that is lost."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        page_size = int.from_bytes(content[16:18], "big")
        page_size = 65536 if page_size == 1 else page_size
        cells = []
        for page in range(page_size, len(content) - page_size + 1, page_size):
            with suppress(IndexError, struct.error):
                count = struct.unpack_from(">H", content, page + 3)[0] if content[page] == _TABLE_LEAF else 0
                for offset in struct.unpack_from(f">{count}H", content, page + 8):
                    size, start = _varint(content, page + offset)
                    row, start = _varint(content, start)
                    cells.append((row, start, size))
        for row, start, size in sorted(cells):
            with suppress(IndexError, ValueError):
                if row > after and size < len(content):
                    yield _message(_payload(content, start, size, page_size))


def _payload(content: mmap.mmap, start: int, size: int, page_size: int) -> bytes:
    """A row's bytes. What does not fit in its page follows in a chain of others."""
    most, least = page_size - 35, (page_size - 12) * 32 // 255 - 23
    part = size if size <= most else least + (size - least) % (page_size - 4)
    part = part if part <= most else least
    payload, link = bytearray(content[start : start + part]), start + part
    while len(payload) < size:
        link = (int.from_bytes(content[link : link + 4], "big") - 1) * page_size
        if not 0 < link <= len(content) - page_size:
            raise ValueError
        payload += content[link + 4 : link + page_size]
    return bytes(payload[:size])


def _message(record: bytes) -> tuple[int, bytes]:
    """The topic's key and the data, if the record is an id, two integers and a blob."""
    (header, place), codes = _varint(record, 0), []
    while place < header:
        code, place = _varint(record, place)
        codes.append(code)
    row, key, _, data = codes
    if row or key not in (1, 2, 3, 4, 9) or data < 14 or data % 2:
        raise ValueError
    # SQLite's codes: 1 to 4 are integers of that many bytes, 9 is a 1 in no bytes, 12 + 2n is a blob of n.
    topic = 1 if key == 9 else int.from_bytes(record[header : header + key], "big")
    return topic, record[-(data - 12) // 2 :]


def _varint(content: bytes | mmap.mmap, place: int) -> tuple[int, int]:
    """The number, and the place after it."""
    value = 0
    for end in range(place, place + 9):
        value = value << 7 | content[end] & 127
        if content[end] < 128:
            break
    return value, end + 1
