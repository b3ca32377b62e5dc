"""The few messages that come many times a second, read and written as bytes.

rclpy builds a dozen objects for each transform, which costs more than all that a node does with it.
The format is ROS 2's own: CDR, in which each number is aligned to its size.
"""

import struct
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from robolab_ros.core.errors import InputError

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"  # the header of each message; alignment counts from its end
_HEADER = len(_LITTLE_ENDIAN)


class Link(NamedTuple):
    """A geometry_msgs/TransformStamped."""

    stamp: int  # ns
    parent: str
    child: str
    values: tuple[float, ...]  # the translation's x, y, z, then the rotation's x, y, z, w


class Joints(NamedTuple):
    """A sensor_msgs/JointState, without the efforts."""

    stamp: int  # ns
    names: list[str]
    positions: tuple[float, ...]
    velocities: tuple[float, ...]


def read_clock(message: bytes) -> int:
    """A rosgraph_msgs/Clock, in nanoseconds."""
    return _Reader(message).stamp()


def read_transforms(message: bytes) -> list[Link]:
    """A tf2_msgs/TFMessage."""
    reader = _Reader(message)
    return [
        Link(reader.stamp(), reader.string(), reader.string(), reader.numbers("7d", 8))
        for _ in range(reader.count())
    ]


def read_joints(message: bytes) -> Joints:
    reader = _Reader(message)
    stamp, _ = reader.stamp(), reader.string()
    names = [reader.string() for _ in range(reader.count())]
    return Joints(stamp, names, reader.doubles(), reader.doubles())


def read_reporters(message: bytes) -> list[tuple[str, str]]:
    """The name and hardware_id of each status in a diagnostic_msgs/DiagnosticArray."""
    reader, reporters = _Reader(message), []
    reader.stamp()
    reader.string()
    for _ in range(reader.count()):
        reader.numbers("B", 1)
        name, _, hardware_id = reader.string(), reader.string(), reader.string()
        for _ in range(2 * reader.count()):  # keys and values
            reader.string()
        reporters.append((name, hardware_id))
    return reporters


def write_diagnostics(
    stamp: int, name: str, hardware_id: str, level: bytes, message: str, values: Mapping[str, str]
) -> bytes:
    """A diagnostic_msgs/DiagnosticArray with one status."""
    data = _stamp(stamp) + _string("") + struct.pack("<I4s", 1, level)
    data += _string(name) + _string(message) + _string(hardware_id) + struct.pack("<I", len(values))
    return _LITTLE_ENDIAN + data + b"".join(_string(key) + _string(value) for key, value in values.items())


def write_transforms(links: Iterable[Link]) -> bytes:
    links = list(links)
    data = struct.pack("<I", len(links))
    for stamp, parent, child, values in links:
        data += _stamp(stamp) + _string(parent) + _string(child)
        data += bytes(-len(data) % 8) + struct.pack("<7d", *values)
    return _LITTLE_ENDIAN + data


def write_twist(forward: float, turn: float) -> bytes:
    """A geometry_msgs/Twist in the plane."""
    return _LITTLE_ENDIAN + struct.pack("<6d", forward, 0.0, 0.0, 0.0, 0.0, turn)


def _stamp(nanoseconds: int) -> bytes:
    return struct.pack("<iI", *divmod(nanoseconds, 1_000_000_000))


def _string(text: str) -> bytes:
    """Padded for a four-byte number to follow."""
    data = text.partition("\0")[0].encode(errors="replace") + b"\0"
    return struct.pack("<I", len(data)) + data + bytes(-len(data) % 4)


class _Reader:
    def __init__(self, message: bytes) -> None:
        self._data, self._at = message, _HEADER
        self._order = "<" if message[1:2] == _LITTLE_ENDIAN[1:2] else ">"

    def numbers(self, kinds: str, alignment: int) -> Any:
        layout, start = self._order + kinds, self._at + (_HEADER - self._at) % alignment
        self._at = start + struct.calcsize(layout)
        if self._at > len(self._data):
            raise InputError("the message is cut short")
        return struct.unpack_from(layout, self._data, start)

    def count(self) -> int:
        return self.numbers("I", 4)[0]

    def doubles(self) -> tuple[float, ...]:
        count = self.count()
        return self.numbers(f"{count}d", 8) if count else ()  # none need no alignment

    def stamp(self) -> int:
        seconds, nanoseconds = self.numbers("iI", 4)
        return seconds * 1_000_000_000 + nanoseconds

    def string(self) -> str:
        length = self.count()  # with its closing zero
        self._at += length
        return self._data[self._at - length : self._at - 1].decode(errors="replace")
