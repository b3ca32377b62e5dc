"""The one way in which hot loops are compiled. `precompile.py` does it ahead of their first call."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.compiler_lock import global_compiler_lock

from robolab_ros.core._kernel_cache import cache_folder as cache_folder
from robolab_ros.core._kernel_cache import cache_for, only_compiler
from robolab_ros.core._signatures import RECORDING, signature_line

_Function = TypeVar("_Function", bound=Callable[..., Any])

LOADED: list[str] = []  # the signatures that Python has needed so far, in order
_under_way: list[str] = []  # a kernel's callees are compiled within it


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the result on disk. Other threads run meanwhile."""
    return _compiled(function, fastmath=False)


def fast_kernel(function: _Function) -> _Function:
    """A kernel whose sums may be reordered, so that they vectorise. It must never see NaN or inf."""
    return _compiled(function, fastmath=True)


def _compiled(function: Any, fastmath: bool) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT, to step through a kernel in a debugger
        return function
    name, compile_now = f"{function.__module__}:{function.__qualname__}", dispatcher.compile

    def compile_once(signature: Any) -> Any:
        with global_compiler_lock:
            if not dispatcher.overloads:  # only now are all the functions that it calls defined
                dispatcher._cache = cache_for(dispatcher)
            if not _under_way:
                _note(signature_line(name, signature))
            _under_way.append(name)
            try:
                with only_compiler(dispatcher):
                    return compile_now(signature)
            finally:
                _under_way.pop()

    dispatcher.compile = compile_once
    return dispatcher


def _note(line: str) -> None:
    LOADED.append(line)
    if os.environ.get(RECORDING) and line.startswith("robolab_ros."):
        with Path(os.environ[RECORDING]).open("a") as file:
            file.write(line + "\n")
