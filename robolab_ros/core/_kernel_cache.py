"""Compiled kernels on disk, named by their content.

Numba's own cache lies beside the source and goes by the file. This one serves a read-only install and any
copy of the code alike, and is not fooled when a kernel that is called from another file changes.
"""

import fcntl
import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    versions = f"{sys.implementation.cache_tag}-numba-{numba.__version__}-numpy-{np.__version__}"
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home / "robolab_ros") / f"kernels-{versions}"


def cache_for(dispatcher: Any) -> Any:
    class Locator:
        _py_file = dispatcher.py_func.__code__.co_filename

        @classmethod
        def from_function(cls, *_: Any) -> "Locator":
            return cls()

        def ensure_cache_path(self) -> None:
            cache_folder().mkdir(parents=True, exist_ok=True)

        def get_cache_path(self) -> str:
            return str(cache_folder())

        def get_disambiguator(self) -> str:
            return _fingerprint(dispatcher)

        get_source_stamp = get_disambiguator

    class Cache(FunctionCache):
        _impl_class = type("Files", (CompileResultCacheImpl,), {"_locator_classes": [Locator]})

        def load_overload(self, signature: Any, context: Any) -> Any:
            try:
                # Numba would first import all that it can compile, which takes half a second.
                rtsys.initialize(context)
                return self._load_overload(signature, context)
            except Exception:  # a damaged file, as after a power cut: compile again
                with suppress(OSError):
                    self.flush()
                return None

        def save_overload(self, *arguments: Any) -> None:
            with suppress(OSError):  # a full or read-only disk only costs the next start its time
                super().save_overload(*arguments)

    return Cache(dispatcher.py_func) if Path(Locator._py_file).is_file() else NullCache()


@contextmanager
def only_compiler(dispatcher: Any) -> Iterator[None]:
    """Of several processes that need a kernel at once, one compiles it and the others load the result."""
    with ExitStack() as stack:
        with suppress(OSError):
            cache_folder().mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((cache_folder() / f"{_fingerprint(dispatcher)}.lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@cache
def _fingerprint(dispatcher: Any) -> str:
    """Of its code, its options, and every constant and kernel that Numba builds into it."""
    function = dispatcher.py_func
    parts = [function.__module__, function.__qualname__, repr(sorted(dispatcher.targetoptions.items()))]
    names: list[str] = []
    for code in _with_nested(function.__code__):
        constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
        parts += [code.co_code.hex(), repr((code.co_names, code.co_varnames, constants))]
        names += code.co_names
    values = [function.__globals__.get(name) for name in names]
    for module in [value for value in values if _is_own_module(value, function)]:
        values += [vars(module).get(name) for name in names]
    values += [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    parts += [_described(value) for value in values if value is not dispatcher]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:20]


def _is_own_module(value: Any, function: Any) -> bool:
    package = function.__module__.partition(".")[0]
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)


def _described(value: Any) -> str:
    if is_jitted(value):
        return _fingerprint(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, tuple):
        return f"{type(value).__name__}({', '.join(map(_described, value))})"
    if isinstance(value, ModuleType) or callable(value):
        return f"{getattr(value, '__name__', '')} {getattr(value, '_fields', '')}"
    return repr(value)
