"""One case of an exercise: the task in grey and blue, the right answer in green, the student's in red."""

import io
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from robolab_ros.drawing.axes import draw_poses
from robolab_ros.formats.output import whole_file

Sketch = list[dict[str, Any]]  # of kind, role, values and label
_STYLES = {  # the right answer is wide and pale, so that the student's shows on top of it
    "scene": ("#9aa0a8", 1.0, 0.8),
    "given": ("#0b63ce", 1.8, 0.9),
    "right": ("#12a150", 5.0, 0.45),
    "yours": ("#d62839", 1.3, 1.0),
}
_LABELS = {"right": "correct", "yours": "yours"}


def save_sketch(sketch: Sketch, caption: str, file: Path) -> None:
    with whole_file(file) as scratch:
        scratch.write_bytes(_png(sketch, caption))


def show_sketch(sketch: Sketch, caption: str) -> None:
    """Below a notebook's cell."""
    from IPython.display import Image, display

    display(Image(_png(sketch, caption)))


def _png(sketch: Sketch, caption: str) -> bytes:
    figure, data = Figure(figsize=(7, 5.6), dpi=90, layout="constrained"), io.BytesIO()
    figure.suptitle(textwrap.fill(caption, 88).replace("$", r"\$"), fontsize=9.5, x=0.02, ha="left")
    if grids := [mark for mark in sketch if mark["kind"] == "cells"]:
        for axes, mark in zip(figure.subplots(1, len(grids), squeeze=False)[0], grids, strict=True):
            axes.imshow(mark["values"], "RdBu_r", origin="lower", vmin=-0.4, vmax=0.4)
            axes.set(title=mark["label"], xlabel="column", ylabel="row")
    else:
        axes = figure.subplots()
        for mark in sketch:
            _draw(axes, **mark)
        axes.set_aspect("equal", adjustable="datalim")
        axes.autoscale_view()
        axes.set(xlabel="x", ylabel="y")
        if labelled := dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True)):
            axes.legend(labelled.values(), labelled, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # of a name in a script that the font lacks
        figure.savefig(data, format="png")
    return data.getvalue()


def _draw(axes: Any, kind: str, role: str, values: Any, label: str) -> None:
    colour, width, alpha = _STYLES[role]
    style: dict[str, Any] = {"color": colour, "alpha": alpha, "label": label or _LABELS.get(role)}
    values = np.array(values, float)
    if not values.size:
        return
    if kind == "segments":
        axes.add_collection(LineCollection(list(values.reshape(-1, 2, 2)), linewidths=width, **style))
    elif kind == "poses":
        draw_poses(axes, values, width=0.002 + width / 800, **style)
    elif kind == "area":
        axes.fill(*values.T, linewidth=0, **style)
    elif kind == "line":
        axes.plot(*values.T, linewidth=width, **style)
    else:
        size = (4 + 1.6 * width) * (1 if values.size < 60 else 0.55)
        axes.plot(*values.reshape(-1, 2).T, "o", markersize=size, markeredgewidth=0, **style)
