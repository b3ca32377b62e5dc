"""Planning queries: a CSV with the header x0,y0,x1,y1."""

from pathlib import Path

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.coordinates import WITHIN_LIMIT
from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_COORDINATE
from robolab_ros.formats._table import read_table
from robolab_ros.formats.text import blame

_COLUMNS = {name: (name, f"{name} (m)") for name in ("x0", "y0", "x1", "y1")}


def load_queries(path: str | Path) -> Floats:
    """Each row's start and goal (n, 2, 2). Other columns are passed over."""
    with blame(path):
        table = read_table(Path(path), _COLUMNS)
        values = np.column_stack([table[name] for name in _COLUMNS])
        for row, column in np.argwhere(~(np.abs(values) <= MAX_COORDINATE))[:1]:
            name, line = list(_COLUMNS)[column], table["line"][row]
            raise InputError(
                f"line {line:.0f}: {name} must be finite and {WITHIN_LIMIT}, not {values[row, column]:g}"
            )
        return values.reshape(-1, 2, 2)
