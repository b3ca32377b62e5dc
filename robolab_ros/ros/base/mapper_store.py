"""Where a mapper keeps its state: in the user's file, or else beside its resume file."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.session import LastFix
from robolab_ros.core.mapping.state import MapperState
from robolab_ros.formats.mapper_state import load_state, save_state
from robolab_ros.formats.output import check_outputs
from robolab_ros.formats.text import blame
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.resume import ResumeFile


class MapperStore:
    def __init__(self, node: BaseNode, state_file: str, resume: ResumeFile | None) -> None:
        self._node, self.resume = node, resume
        self.lasting = bool(state_file)  # it outlives the robot's drivers, too
        self._path = (
            Path(state_file).expanduser() if state_file else resume.companion(".npz") if resume else None
        )
        self._lock = threading.Lock()  # one writer at a time
        self._saving = False
        if self.lasting:
            check_outputs([self._path], [])

    def restore(self, start: Callable[[MapperState | None], None]) -> None:
        """Start from the saved state. If that is refused, only a file of the user's stops the node."""
        state = self._load()

        def attempt() -> None:
            with blame(self._path if self.lasting and self._path else "the saved state"):
                start(state)

        if self.lasting:
            attempt()
        else:
            self._node.guarded("the saved state", attempt)

    def _load(self) -> MapperState | None:
        """A file of the user's that cannot be read is an InputError, lest it be written over."""
        try:
            return load_state(self._path) if self._path and self._path.exists() else None
        except InputError:
            if self.lasting:
                raise
            return None

    def discard(self) -> None:
        """Forget the map of an earlier run, unless the user keeps it."""
        if self._path and not self.lasting:
            with suppress(OSError):
                self._path.unlink()

    def last_fix(self) -> LastFix | None:
        """From before a restart, if the same publisher still feeds the node."""
        saved = self.resume.load() if self.resume else None
        return LastFix(saved[0], Pose(*saved[1:4]), Pose(*saved[4:])) if saved else None

    def note(self, fix: LastFix) -> None:
        if self.resume:
            self.resume.save([fix.stamp, *fix.pose, *fix.odometry])

    def save(self, state: MapperState | None) -> None:
        if self._path and state:
            with self._lock:
                save_state(state, self._path)

    def save_in_background(self, snapshot: Callable[[], MapperState | None]) -> bool:
        """False if it has to wait for the save before."""
        if self._saving or not self._path:
            return False
        self._saving = True
        self._node.in_background(partial(self._try_to_save, snapshot()), self._on_saved)
        return True

    def _try_to_save(self, state: MapperState | None) -> InputError | None:
        try:
            self.save(state)
        except InputError as error:
            return error
        return None

    def _on_saved(self, error: InputError | None) -> None:
        self._saving = False
        if error:
            self._node.health.problem("state", f"the map would not survive a restart: {error}")
        else:
            self._node.health.clear("state")
