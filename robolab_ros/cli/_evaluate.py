"""`robolab evaluate`."""

import enum
import json
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.trajectory_error import absolute_error, relation_error
from robolab_ros.formats.trajectories import load_relations, load_trajectory


class _Alignment(str, enum.Enum):
    NONE = "none"
    ORIGIN = "origin"
    RIGID = "rigid"


def command(
    estimate: Annotated[Path, typer.Argument(metavar="ESTIMATE.tum", help="The trajectory to score.")],
    reference: Annotated[
        Path, typer.Argument(metavar="REFERENCE", help="The true one as .tum, or a .relations file.")
    ],
    align: Annotated[
        _Alignment, typer.Option(help="Move the estimate first: to the same first pose, or to the best fit.")
    ] = _Alignment.NONE,
    max_gap: Annotated[float, typer.Option(min=0, help="Stamps this near are the same moment (s).")] = 0.001,
    partial: Annotated[
        bool, typer.Option("--partial", help="Accept an estimate that lacks some of the reference's moments.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Score a trajectory against a reference trajectory, or against checked relative poses.

    Example: robolab evaluate track.tum intel.reference.tum
    """
    if reference.suffix.lower() != ".relations":
        error = absolute_error(_rows(estimate), _rows(reference), max_gap, align.value)
    elif align is _Alignment.NONE:
        error = relation_error(_rows(estimate), load_relations(reference), max_gap)
    else:
        raise InputError("relations do not depend on where the trajectory lies, so leave --align out")
    figures = error.summary()
    text = (
        "{matched:,} of {of:,} matched: RMSE {rmse_m:.4f} m, mean {mean_m:.4f} m, median {median_m:.4f} m, "
        "worst {max_m:.4f} m, mean heading error {mean_deg:.2f} degrees"
    )
    print(json.dumps(figures) if as_json else text.format(**figures))
    if (missing := error.wanted - len(error.metres)) and not partial:  # leaving poses out must not pay
        raise JobFailed(f"the estimate lacks {missing:,} of the reference's moments; --partial accepts that")


def _rows(path: Path) -> Floats:
    return np.array([(stamp, *pose) for stamp, pose in load_trajectory(path)])
