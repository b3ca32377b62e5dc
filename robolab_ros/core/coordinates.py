"""The one check on coordinates that come from outside."""

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_COORDINATE

WITHIN_LIMIT = f"between {-MAX_COORDINATE:g} and {MAX_COORDINATE:g}"


def check_coordinates(values: ArrayLike, what: str) -> None:
    """Refuse NaN and inf as such, and a number that is merely too large by naming the limit."""
    numbers = np.asarray(values, float).ravel()
    wrong = numbers[~(np.abs(numbers) <= MAX_COORDINATE)]
    if len(wrong):
        shown = ", ".join(f"{number:g}" for number in (numbers if len(numbers) <= 3 else wrong[:1]))
        rule = WITHIN_LIMIT if np.isfinite(wrong).all() else "finite"
        raise InputError(f"{what} must be {rule}, not {f'({shown})' if ',' in shown else shown}")
