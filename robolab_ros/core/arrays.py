"""Names for array types. Shapes and units are given where an array is used."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    Floats = NDArray[np.floating[Any]]
    Ints = NDArray[np.integer[Any]]
else:  # NumPy 1.21 cannot subscript its scalar types
    Floats, Ints = NDArray[np.floating], NDArray[np.integer]
Mask = NDArray[np.bool_]
Region = Callable[[Floats], Mask]  # which of the points (n, 2) lie in it
