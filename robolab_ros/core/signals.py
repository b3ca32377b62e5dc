"""Ctrl-C and SIGTERM."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def on_stop_signal(respond: Callable[[], object]) -> Iterator[None]:
    """Within the block, either signal calls `respond`. Outside the main thread nothing changes.

    A program that embeds Python, as Webots' driver does, keeps the signals that it handles itself:
    Python sees such a handler as None, and could not put it back.
    """
    with ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is not None:
                    restoring.callback(signal.signal, number, signal.signal(number, lambda *_: respond()))
        yield
