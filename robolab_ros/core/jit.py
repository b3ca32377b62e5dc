"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the result on disk. Other threads run meanwhile."""
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


def fast_kernel(function: _Function) -> _Function:
    """A kernel whose sums may be reordered, so that they vectorise. It must never see NaN or inf."""
    return numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=True)(function)
