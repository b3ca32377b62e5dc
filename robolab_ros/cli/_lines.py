"""`robolab lines`: segments and circles from recorded scans."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from robolab_ros.cli._options import progress, with_parameters
from robolab_ros.cli._recording import readings, with_selection
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.perception.lines import LineParameters, Shapes, extract_shapes
from robolab_ros.core.scan import Beams
from robolab_ros.formats.output import check_outputs, write_json
from robolab_ros.formats.recordings import Selection
from robolab_ros.formats.scan_table import load_scan_table

_PICTURES = (".png", ".svg", ".pdf")


@with_parameters("parameters", LineParameters)
@with_selection
def command(
    recording: Annotated[
        Path,
        typer.Argument(metavar="RECORDING", help="A CSV of angles and ranges, a CARMEN log or a bag."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="Where to write the shapes.")],
    selection: Selection,
    parameters: LineParameters,
    picture: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the first scan.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of RANSAC's draws.")] = 0,
) -> None:
    """Extract segments and circles from each scan, in the sensor's frame.

    Example: robolab lines scan.csv --out lines.json --picture lines.png
    """
    check_outputs([out, picture], [recording])
    if picture and picture.suffix.lower() not in _PICTURES:
        raise InputError(f"{picture}: a picture's name must end in one of {', '.join(_PICTURES)}")
    rng = np.random.default_rng(seed)
    entries: list[dict[str, Any]] = []
    for beams in _scans(recording, selection):
        shapes = extract_shapes(beams, parameters, rng)
        if not entries:
            first = beams, shapes
        entries.append(_entry(shapes))
    write_json(out, {"scans": entries})
    if picture:
        from robolab_ros.drawing.lines import save_picture  # Matplotlib is slow to import

        save_picture(*first, picture)
    segments, circles = (sum(len(entry[key]) for entry in entries) for key in ("segments", "circles"))
    print(f"{out}: scans {len(entries):,}, segments {segments:,}, circles {circles:,}")


def _scans(path: Path, selection: Selection) -> Iterable[Beams]:
    if path.suffix.lower() not in (".csv", ".tsv"):
        scans = (reading.scan for reading in readings(path, selection, "Extracting"))
        return (dataclasses.replace(scan, mount=Transform()).beams() for scan in scans)
    table = load_scan_table(path)
    chosen = table[selection.first :][: selection.count]
    if not chosen:
        raise InputError(f"{path}: there is no scan {selection.first}: it has {len(table)}, counted from 0")
    return progress(chosen, "Extracting", len(chosen))


def _entry(shapes: Shapes) -> dict[str, Any]:
    columns = {
        "segments": shapes.segments,
        "segment_sigmas": np.column_stack([shapes.offset_sigmas, shapes.angle_sigmas]),
        "circles": shapes.circles,
        "radius_sigmas": shapes.radius_sigmas,
    }
    return {name: values.round(5).tolist() for name, values in columns.items()}
