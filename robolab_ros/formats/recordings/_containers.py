"""The files in which ROS keeps messages, read from front to back.

A recorder that dies leaves no index, and libraries then refuse the file. These readers need none.
"""

import bz2
import importlib
import io
import re
import shutil
import struct
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from robolab_ros.core.errors import InputError
from robolab_ros.formats.recordings import _sqlite

_LARGEST_RECORD = 1 << 30  # bytes
_ZSTD = b"\x28\xb5\x2f\xfd"
# The length of a ROS 1 record's header, and then the length and the name of its first field.
_RECORD_START = re.compile(
    rb"(?s)..\0\0..\0\0(?:op|conn|topic|ver|count|compression|size|chunk_pos|start_time|end_time|time)="
)
_RECORD_START_BYTES = 20


class Topic(NamedTuple):
    name: str
    kind: str  # as in sensor_msgs/msg/LaserScan
    ros1: bool = False


class Message(NamedTuple):
    topic: Topic
    data: bytes
    recorded: int = 0  # ns on the recorder's clock; 0 if that is not known


class Damaged(Exception):
    """The file ends here, or makes no sense from here on."""


class Container:
    """One file of a bag. `topics` fills as it is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.topics: dict[int, Topic] = {}
        self._schemas: dict[int, str] = {}

    def messages(self, kinds: Collection[str]) -> Iterator[Message]:
        """The messages of those types. Raises Damaged after the last one that can be read."""
        try:
            for topic, data, recorded in self._read(self.path, kinds):
                if topic.kind in kinds:
                    packed = not topic.ros1 and data.startswith(_ZSTD)
                    plain = _unpack("zstd", data).read(_LARGEST_RECORD) if packed else data
                    yield Message(topic, plain, recorded)
        except (InputError, PermissionError):
            raise
        except Exception as error:  # SQLite, struct and each decompressor have their own
            raise Damaged from error

    def _read(self, path: Path, kinds: Collection[str]) -> Iterator[Message]:
        with path.open("rb") as file:
            start = file.read(16)
            if start.startswith(b"#ROSBAG V2.0\n"):
                file.seek(13)
                yield from self._ros1(file)
            elif start.startswith(b"\x89MCAP"):
                file.seek(8)
                yield from self._mcap(file, outermost=True)
            elif start.startswith(b"SQLite format 3"):
                yield from self._sqlite(path, kinds)
            elif start.startswith(_ZSTD) and path == self.path:
                yield from self._zstd(kinds)
            else:
                raise Damaged

    def _zstd(self, kinds: Collection[str]) -> Iterator[Message]:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder) / "bag"
            with self.path.open("rb") as packed, plain.open("wb") as file, suppress(EOFError):
                shutil.copyfileobj(_open_zstd(packed), file)  # if it is cut off, so is the plain file
            yield from self._read(plain, kinds)

    def _sqlite(self, path: Path, kinds: Collection[str]) -> Iterator[Message]:
        self.topics = {key: Topic(name, kind) for key, name, kind in _sqlite.topics(path)}
        keys = {key for key, topic in self.topics.items() if topic.kind in kinds}
        return (Message(self.topics[key], data, time) for key, data, time in _sqlite.messages(path, keys))

    def _ros1(self, file: IO[bytes]) -> Iterator[Message]:
        while length := file.read(4):
            header = _fields(_exactly(file, min(_integer(length), _LARGEST_RECORD)))
            operation = header["op"][0]
            if operation == 5 and header["compression"] == b"none":
                _number(file, 4)  # the records of a plain chunk simply follow, even if it was never closed
            elif operation == 5:
                yield from self._ros1(
                    _unpack(header["compression"].decode(), file.read(_size(file, 4) or _LARGEST_RECORD))
                )
            elif operation == 7:
                kind = _fields(_sized(file))["type"].decode().replace("/", "/msg/")
                self.topics[_integer(header["conn"])] = Topic(header["topic"].decode(), kind, ros1=True)
            elif operation == 2:
                recorded = _integer(header["time"][:4]) * 1_000_000_000 + _integer(header["time"][4:])
                yield Message(self.topics[_integer(header["conn"])], _sized(file), recorded)
            elif operation in (4, 6):  # the index, whose stated lengths are wrong in some old bags
                _skip_to_next_record(file)
            else:
                _sized(file)

    def _mcap(self, file: IO[bytes], outermost: bool = False) -> Iterator[Message]:
        while (operation := file.read(1)) not in (b"", b"\x02"):  # 2 is the footer
            size = _size(file, 8)
            record = io.BytesIO(content := file.read(size))
            if operation == b"\x06" and outermost:
                record.seek(28)  # past the times, the plain size and the checksum
                compression = _sized(record).decode()
                yield from self._mcap(_unpack(compression, record.read(_size(record, 8))))
            if len(content) < size:
                raise Damaged
            if operation == b"\x03":
                key = _number(record, 2)
                self._schemas[key] = _sized(record).decode()
            elif operation == b"\x04":
                key, kind = _number(record, 2), self._schemas.get(_number(record, 2), "")
                name, ros1 = _sized(record).decode(), _sized(record) == b"ros1"
                self.topics[key] = Topic(name, kind.replace("/", "/msg/") if ros1 else kind, ros1)
            elif operation == b"\x05":
                yield Message(self.topics[_number(record, 2)], content[22:], _integer(content[6:14]))
        if outermost and not operation:
            raise Damaged


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return True
    with path.open("rb") as file:
        return file.read(16).startswith((b"#ROSBAG V2.0\n", b"\x89MCAP", b"SQLite format 3", _ZSTD))


def containers(path: Path) -> list[Container]:
    """A bag's files in the order of their numbers. metadata.yaml is not needed: it is written last."""
    if not path.is_dir():
        return [Container(path)]
    files = [file for file in path.iterdir() if re.search(r"^[^.].*\.(db3|mcap)(\.zstd)?$", file.name)]
    files = [file for file in files if not (file.suffix == ".zstd" and file.with_suffix("") in files)]
    if not files:
        raise InputError("this folder is not a ROS 2 bag: it has no .db3 or .mcap file")
    files.sort(key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(12), file.name))
    return [Container(file) for file in files]


def _unpack(compression: str, data: bytes) -> IO[bytes]:
    """A stream, so that a chunk that is cut off still gives its first blocks."""
    import lz4.frame

    openers: dict[str, Callable[..., IO[bytes]]] = {
        "": lambda file: file,
        "bz2": bz2.open,
        "lz4": lz4.frame.open,
        "zstd": _open_zstd,
    }
    return openers[compression](io.BytesIO(data))


def _open_zstd(file: IO[bytes]) -> IO[bytes]:
    """With whichever library the installed version of rosbags has brought along."""
    for name in ("compression.zstd", "backports.zstd"):
        with suppress(ImportError):
            return importlib.import_module(name).open(file)
    return io.BufferedReader(importlib.import_module("zstandard").open(file))


def _fields(header: bytes) -> dict[str, bytes]:
    """The `name=value` pairs of a ROS 1 record."""
    fields, start = {}, 0
    while start < len(header):
        end = start + 4 + struct.unpack_from("<I", header, start)[0]
        name, _, value = header[start + 4 : end].partition(b"=")
        fields[name.decode()], start = value, end
    return fields


def _skip_to_next_record(file: IO[bytes]) -> None:
    """Go to where a ROS 1 record begins. An index holds only numbers, which cannot look like one."""
    size = 4096
    while len(block := file.read(size)) > _RECORD_START_BYTES:
        if found := _RECORD_START.search(block):
            file.seek(found.start() - len(block), io.SEEK_CUR)
            return
        if len(block) == size:
            file.seek(-_RECORD_START_BYTES, io.SEEK_CUR)
        size = min(2 * size, 1 << 20)


def _integer(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _exactly(file: IO[bytes], size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise Damaged
    return data


def _number(file: IO[bytes], width: int) -> int:
    return _integer(_exactly(file, width))


def _size(file: IO[bytes], width: int) -> int:
    size = _number(file, width)
    if size > _LARGEST_RECORD:
        raise Damaged
    return size


def _sized(file: IO[bytes]) -> bytes:
    return _exactly(file, _size(file, 4))
