"""`robolab compile`."""

import importlib.util
import multiprocessing
import os
import signal
import time
from collections import Counter
from typing import Annotated

import typer

from robolab_ros.cli._options import progress
from robolab_ros.core.errors import InputError
from robolab_ros.core.jit import cache_folder
from robolab_ros.core.precompile import compile_module, listed_signatures

_MOST_JOBS = 4  # each takes some 300 MB


def command(
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Processes; else one for each core, up to 4.")
    ] = None,
) -> None:
    """Compile every algorithm now, so that no node has to when it starts.

    The result is kept in ~/.cache/robolab_ros, or in NUMBA_CACHE_DIR. The installed files are not written to.
    """
    started, folder = time.monotonic(), cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: {error.strerror}; set NUMBA_CACHE_DIR to a folder for the results"
        ) from None
    sizes = Counter(line.split(":")[0] for line in listed_signatures())
    modules = [module for module, _ in sizes.most_common()]
    ignore_interrupts = signal.signal, (signal.SIGINT, signal.SIG_IGN)  # leaving the pool ends its workers
    with multiprocessing.Pool(jobs or min(os.cpu_count() or 1, _MOST_JOBS), *ignore_interrupts) as pool:
        results = pool.imap_unordered(compile_module, modules)
        if importlib.util.find_spec("rclpy"):
            importlib.import_module("robolab_ros.ros.tf")  # it builds tf2_msgs where ROS has none
        compiled = sum(progress(results, "Compiling", len(modules)))
    print(
        f"{sizes.total()} kernels are ready in {folder} ({compiled} new, {time.monotonic() - started:.0f} s)"
    )
