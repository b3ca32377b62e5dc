"""Compiled kernels on disk, named by their content.

Numba's own cache lies beside the source and goes by the file. This one serves a read-only install and any
copy of the code alike, and is not fooled when a kernel that is called from another file changes. Each
kernel has a folder with a checksum: Numba runs whatever machine code it finds, and a power cut leaves holes.
"""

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
from filelock import FileLock
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache
from numba.extending import is_jitted


def cache_folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    versions = f"{sys.implementation.cache_tag}-numba-{numba.__version__}-numpy-{np.__version__}"
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home / "robolab_ros") / f"kernels-{versions}"


def cache_for(dispatcher: Any) -> Any:
    folder = _folder_of(dispatcher)
    checksum_file = folder / "checksum"

    class Locator:
        _py_file = dispatcher.py_func.__code__.co_filename

        @classmethod
        def from_function(cls, *_: Any) -> "Locator":
            return cls()

        def ensure_cache_path(self) -> None:
            folder.mkdir(parents=True, exist_ok=True)

        def get_cache_path(self) -> str:
            return str(folder)

        def get_disambiguator(self) -> str:
            return _fingerprint(dispatcher)

        get_source_stamp = get_disambiguator

    class Cache(FunctionCache):
        _impl_class = type("Files", (CompileResultCacheImpl,), {"_locator_classes": [Locator]})

        def load_overload(self, *arguments: Any) -> Any:
            with suppress(Exception):  # a whole file fails too, if it names a class that has since moved
                if checksum_file.read_bytes() == _checksum(folder):
                    return super().load_overload(*arguments)
            try:
                for file in _cache_files(folder):
                    file.unlink()
            except OSError:
                self.disable()
            return None

        def save_overload(self, *arguments: Any) -> None:
            with suppress(OSError):  # a full or read-only disk only costs the next start its time
                super().save_overload(*arguments)
                if self._enabled:
                    checksum_file.write_bytes(_checksum(folder))

    return Cache(dispatcher.py_func) if Path(Locator._py_file).is_file() else NullCache()


@contextmanager
def only_compiler(dispatcher: Any) -> Iterator[None]:
    """Of several processes that need a kernel at once, one compiles it and the others load the result."""
    with ExitStack() as stack:
        with suppress(OSError):
            _folder_of(dispatcher).mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(_folder_of(dispatcher) / "lock"))
        yield


def _folder_of(dispatcher: Any) -> Path:
    return cache_folder() / _fingerprint(dispatcher)


def _cache_files(folder: Path) -> list[Path]:
    """Numba's index, and the machine code for each set of argument types."""
    return sorted(folder.glob("*.nb[ci]"))


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(file.read_bytes() for file in _cache_files(folder))).digest()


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
