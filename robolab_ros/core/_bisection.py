"""Binary search for kernels. With NumPy's, loading a kernel imports SciPy, which delays a node's start."""

from robolab_ros.core.arrays import Floats
from robolab_ros.core.jit import kernel


@kernel
def count_up_to(rising: Floats, value: float) -> int:
    """How many are no greater than the value."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rising[middle] <= value else (low, middle)
    return low
