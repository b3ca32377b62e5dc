"""State that outlives a node's process, for as long as the same publisher feeds the node."""

import hashlib
import json
import os
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import write_json
from robolab_ros.ros.base.node import BaseNode

_PUBLISHERS = 8  # the most that are remembered
_MARK = 16  # bytes for each


class ResumeFile:
    """One small file for each domain and node. A save is one write, which even SIGKILL cannot cut short.

    It belongs to the topic's publishers by their GIDs, which no later process has, and to the `setup`.
    """

    def __init__(self, node: BaseNode, topic: str, count: int, setup: object) -> None:
        self._node, self._topic, self._setup = node, node.resolve_topic_name(topic), repr(setup).encode()
        self._layout = struct.Struct(f"<{_PUBLISHERS * _MARK}s{count}d")
        self._marks: list[bytes] = []
        name = f"{node.context.get_domain_id()} {node.get_fully_qualified_name()} {self._topic}"
        home = os.environ.get("XDG_RUNTIME_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
        self._file: int | None = None
        self._document: Any = None
        try:
            folder = Path(home, "robolab_ros", "resume").expanduser()
            folder.mkdir(0o700, parents=True, exist_ok=True)
            path = folder / hashlib.sha256(name.encode()).hexdigest()[:16]
            self._file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
            self._document_path = path.with_suffix(".json")
        except (OSError, RuntimeError) as error:
            self._give_up(error)
        node.closing_hooks.append(self.close)
        node.periodic_tasks.append(self.find_publishers)

    def companion(self, suffix: str) -> Path | None:
        """A path beside the file, for state too large for it; None if nothing can be kept."""
        return None if self._file is None else self._document_path.with_suffix(suffix)

    def find_publishers(self) -> bool:
        """False while ROS lists none, which it may do for a moment after the first message."""
        publishers = self._node.get_publishers_info_by_topic(self._topic)[:_PUBLISHERS]
        marks = [hashlib.sha256(bytes(p.endpoint_gid) + self._setup).digest()[:_MARK] for p in publishers]
        if marks and set(marks) != set(self._marks):
            self._marks = marks
            if self._document is not None:
                self.save_document(self._document)
        return bool(marks)

    def load(self) -> list[float] | None:
        """What was saved, if it is whole and one of its publishers is still there."""
        data = b"" if self._file is None else os.pread(self._file, self._layout.size + 4, 0)
        if len(data) != self._layout.size + 4 or data != _sealed(data[:-4]):
            return None
        marks, *values = self._layout.unpack(data[:-4])
        return values if any(mark in marks for mark in self._marks) else None

    def save(self, values: Sequence[float]) -> None:
        if self._file is not None:
            try:
                os.pwrite(self._file, _sealed(self._layout.pack(b"".join(self._marks), *values)), 0)
            except OSError as error:
                self._give_up(error)

    def load_document(self) -> Any:
        """What `save_document` was last given, if one of its publishers is still there; else None."""
        try:
            marks, document = json.loads(self._document_path.read_bytes()) if self._file else ("", None)
            return document if any(mark.hex() in marks for mark in self._marks) else None
        except (OSError, ValueError, TypeError):
            return None

    def save_document(self, document: Any) -> None:
        """For state of any size that seldom changes. It goes into a second file, as JSON."""
        self._document = document
        if self._file is not None and self._marks:
            try:
                write_json(self._document_path, [b"".join(self._marks).hex(), document])
            except InputError as error:
                self._give_up(error)

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._file = None

    def _give_up(self, error: Exception) -> None:
        self.close()
        self._node.health.problem("resume", f"a restart will begin afresh: {error}", seconds=10)


def _sealed(data: bytes) -> bytes:
    return data + zlib.crc32(data).to_bytes(4, "little")
