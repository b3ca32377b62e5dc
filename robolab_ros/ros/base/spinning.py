"""Spinning in real time, and ending well on Ctrl-C."""

import gc
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.precompile import precompile
from robolab_ros.core.signals import on_stop_signal

_PROFILES = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
_FLUSH_TIME = 0.1  # s for a last message to leave before its publisher goes
_SWITCH_INTERVAL = 0.0005  # s; a callback waits this long for a background job, at each call into ROS


def start_ros(args: list[str] | None = None, context: Any = None) -> None:
    """`rclpy.init`, without its signal handlers, and with our profile for Fast DDS unless the user has one.

    By default Fast DDS 3 looks up the type of each remote endpoint before it matches it. When a stack
    starts, those requests overflow the sockets, and an endpoint whose answer is lost is never matched.
    """
    has_own = any(map(os.environ.get, _PROFILES)) or Path("DEFAULT_FASTDDS_PROFILES.xml").exists()
    if not has_own:
        os.environ[_PROFILES[0]] = str(Path(__file__).with_name("fastdds.xml"))
    rclpy.init(args=args, context=context, signal_handler_options=SignalHandlerOptions.NO)


def make_executor(context: Any = None) -> Any:
    """The cheapest executor that this ROS has."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:  # Humble
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)


@contextmanager
def stop_requests() -> Iterator[threading.Event]:
    """An event that Ctrl-C and SIGTERM set. rclpy's handler would end publishing before the robot stops."""
    requested = threading.Event()
    with on_stop_signal(requested.set):
        yield requested


def shorten_pauses() -> None:
    """Call it once the nodes of a process have started."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    gc.freeze()  # or a full collection walks all that was imported, and holds a command up


def spin_until(executor: Any, done: Callable[[], bool]) -> None:
    """Runs the executor's callbacks until the condition holds."""
    while not done():
        executor.spin_once(timeout_sec=0.3)


def run_node(node_class: Any, args: list[str] | None = None) -> None:
    """The whole life of a process with one node. Bad parameters or files are one line and exit 2."""
    if not node_class.urgent:
        _lower_priority()
    precompile(status_if_interrupted=0)
    with stop_requests() as stop:
        start_ros(args)
        try:
            node = node_class()
            executor = make_executor()
            executor.add_node(node)
            shorten_pauses()
            try:
                spin_until(executor, lambda: stop.is_set() or node.finished)
            finally:
                node.on_stop()
                _flush(node, executor)
                executor.shutdown()
                node.destroy_node()
        except (InputError, JobFailed) as error:
            print(f"{node_class.executable}: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 1)
        finally:
            rclpy.try_shutdown()


def _flush(node: Any, executor: Any) -> None:
    """Give the last messages time to leave. The results of aborted goals need the executor for that."""
    deadline = time.monotonic() + _FLUSH_TIME
    if not node.abort_goals():
        time.sleep(_FLUSH_TIME)
    node.active = False  # nothing new starts meanwhile
    while time.monotonic() < deadline:
        executor.spin_once(timeout_sec=0.01)


def _lower_priority() -> None:
    """Keep the same share of the CPU, but never take a core from a running process on waking."""
    with suppress(AttributeError, OSError):  # only Linux can
        if os.sched_getscheduler(0) == os.SCHED_OTHER:
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
