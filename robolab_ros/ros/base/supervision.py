"""Ends a run at the first error in a user's code, and breaks into their code when it ignores Ctrl-C."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.plugins import describe_error, on_user_error, place_in_user_code

_PATIENCE = 0.3  # s that a user's code may go on after a request to stop
_MOST_INTERRUPTS = 12  # more than a run has nodes, each of whose last messages may call that code again


class Supervisor:
    """Use it in a `with` block round the nodes' whole life, and `catching` round their spinning.

    The block ends by raising the first error of a user's code, after the nodes have stopped the robot.
    """

    def __init__(self, stop: threading.Event) -> None:
        self.error: Exception | None = None
        self.last_resort: Callable[[], object] = lambda: None  # stops the robot if the block cannot be left
        self._stop, self._resources = stop, ExitStack()
        self._interrupts = 0

    def __enter__(self) -> "Supervisor":
        self._resources.enter_context(on_user_error(self._on_error))
        if threading.current_thread() is threading.main_thread():
            self._resources.enter_context(self._interrupting())
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._resources.close()
        if self.error and not kind:
            raise self.error

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Leave the block quietly if a user's code has raised, or had to be interrupted."""
        try:
            yield
        except KeyboardInterrupt:
            self._stop.set()
        except Exception as error:
            if isinstance(error, InputError | JobFailed) or not place_in_user_code(
                traceback.extract_tb(error.__traceback__)
            ):
                raise
            self._on_error(InputError(describe_error(error)))

    def _on_error(self, error: Exception) -> None:
        self.error = self.error or error
        self._stop.set()

    @contextmanager
    def _interrupting(self) -> Iterator[None]:
        """A signal, because that also wakes code that sleeps or waits for input."""
        over, main = threading.Event(), threading.get_ident()

        def remind() -> None:
            while not over.wait(_PATIENCE):
                if self._stop.is_set() and _place(sys._current_frames()[main]):
                    signal.pthread_kill(main, signal.SIGUSR1)

        before = signal.signal(signal.SIGUSR1, self._interrupt)
        thread = threading.Thread(target=remind, daemon=True)
        thread.start()
        try:
            yield
        finally:
            over.set()
            thread.join()
            signal.signal(signal.SIGUSR1, before)

    def _interrupt(self, _: int, frame: FrameType | None) -> None:
        if not (place := _place(frame)):
            return
        self._interrupts += 1
        if self._interrupts == 1:
            print(f"interrupted at {place}", file=sys.stderr, flush=True)
        if self._interrupts <= _MOST_INTERRUPTS:
            raise KeyboardInterrupt
        try:  # the code catches KeyboardInterrupt, as a bare `except:` does
            self.last_resort()
        finally:
            os._exit(130)


def _place(frame: FrameType | None) -> str:
    return place_in_user_code(traceback.extract_stack(frame))
