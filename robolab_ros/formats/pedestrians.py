"""Recorded pedestrians, as the ETH and UCY data sets give them: rows of frame, person, x and y."""

from pathlib import Path

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_COORDINATE, MAX_TABLE_BYTES
from robolab_ros.formats.text import blame, read_text


def load_pedestrians(path: Path, frame_rate: float = 25.0) -> list[Floats]:
    """Each person's track (n, 3) of time, x and y, with time 0 at frame 0. A lone sighting is left out."""
    rows = []
    with blame(path):
        for line, text in enumerate(read_text(path, MAX_TABLE_BYTES).split("\n"), 1):
            if cells := text.partition("#")[0].replace(",", " ").split():
                try:
                    rows.append([float(cell) for cell in cells])
                    valid = len(cells) == 4 and all(abs(value) <= MAX_COORDINATE for value in rows[-1])
                except ValueError:
                    valid = False
                if not valid:
                    raise InputError(f"line {line} must be four numbers: frame, person, x and y")
        table = np.reshape(rows, (-1, 4))
        table = table[np.unique(table[:, 1::-1], axis=0, return_index=True)[1]]  # by person, then frame
        tracks = np.split(table[:, [0, 2, 3]] / (frame_rate, 1, 1), np.flatnonzero(np.diff(table[:, 1])) + 1)
        if not (tracks := [track for track in tracks if len(track) > 1]):
            raise InputError("nobody in it is seen twice")
    return tracks
