"""The processes of a stack that a user's command starts: whether they are busy, and what they cost."""

import os
import signal
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from robolab_ros.bringup.runner import end_processes, start_command
from robolab_ros.core.errors import InputError, JobFailed

_LOOK_AGAIN = 1.0  # s between searches for new processes and threads
_STAT_HEAD = 48  # bytes, which hold a thread's id, name and state


class ExternalCommand:
    """Use it in a `with` block. It reads Linux's /proc."""

    def __init__(self, words: Sequence[str], log: Path) -> None:
        self.log = log
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("w") as output:
            try:
                self._process = start_command(words, output)
            except OSError as error:
                raise InputError(f"cannot start {words[0]}: {error.strerror}") from None
        self._members: set[psutil.Process] = set()
        self._threads: dict[Path, int] = {}  # each one's open stat file
        self._next_look = 0.0

    def __enter__(self) -> "ExternalCommand":
        return self

    def __exit__(self, *exception: object) -> None:
        self._look()
        end_processes([self._process])
        with suppress(ProcessLookupError):  # what it has left behind must not meet the next mission
            os.killpg(self._process.pid, signal.SIGKILL)
        for member in self._members:
            with suppress(psutil.Error):
                member.kill()
        for file in self._threads.values():
            os.close(file)

    def check(self) -> None:
        if (status := self._process.poll()) is not None:
            raise JobFailed(f"the stack's command ended, with status {status}; see {self.log}")

    def is_busy(self) -> bool:
        """Whether one of its threads is running, or waiting for a core."""
        if time.monotonic() > self._next_look:
            self._look()
        for path, file in self._threads.items():
            try:
                if os.pread(file, _STAT_HEAD, 0).rpartition(b") ")[2].startswith(b"R"):
                    return True
            except ProcessLookupError:
                os.close(self._threads.pop(path))
                return True
        return False

    def cpu_time(self) -> float:
        """Seconds so far, over the processes that are alive."""
        return sum(sum(member.cpu_times()[:2]) for member in self._alive())

    def memory(self) -> float:
        """Megabytes of PSS, as if nothing else ran: another user of a library does not lessen its share."""
        anonymous, files = 0, defaultdict[str, int](int)
        for member in self._alive():
            rollup = Path(f"/proc/{member.pid}/smaps_rollup").read_text()
            anonymous += 1024 * int(rollup.partition("Pss_Anon:")[2].split()[0])
            for mapped in member.memory_maps():
                files[mapped.path] = max(files[mapped.path], mapped.rss - mapped.anonymous)
        return (anonymous + sum(files.values())) / 1e6

    def _alive(self) -> list[psutil.Process]:
        return [member for member in self._members if member.is_running()]

    def _look(self) -> None:
        self._next_look = time.monotonic() + _LOOK_AGAIN
        with suppress(psutil.Error):
            first = psutil.Process(self._process.pid)
            self._members |= {first, *first.children(recursive=True)}
        for member in self._alive():
            with suppress(OSError):  # it has just ended
                for path in set(Path(f"/proc/{member.pid}/task").iterdir()) - self._threads.keys():
                    self._threads[path] = os.open(path / "stat", os.O_RDONLY)
