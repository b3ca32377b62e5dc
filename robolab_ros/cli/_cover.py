"""`robolab cover`: one path over all of a map's floor."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from robolab_ros.cli._options import check_finite, with_parameters
from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.planning.coverage import CoverageParameters, CoveragePlan, plan_coverage
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.output import check_outputs, write_json
from robolab_ros.formats.text import blame

_Text = str | None
_PATCHES_SHOWN = 3
_log = logging.getLogger(__name__)


@with_parameters("parameters", CoverageParameters, skip={"robot_radius"})
def command(
    map_file: Annotated[Path, typer.Argument(metavar="MAP.yaml", help="A map_server map.")],
    start: Annotated[tuple[float, float], typer.Option("--from", metavar="X Y", help="The start.")],
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="The path and its figures.")],
    parameters: CoverageParameters,
    radius: Annotated[float | None, typer.Option(metavar="M", help="The body's radius.")] = None,
    fences: Annotated[Path | None, typer.Option(metavar="FILE", help="Fences, in the map frame.")] = None,
    area: Annotated[_Text, typer.Option(metavar="'X,Y X,Y X,Y ...'", help="Cover only this polygon.")] = None,
    picture: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the plan.")] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Also print every method's figures.")] = False,
) -> None:
    """Plan one continuous path that takes the tool over all the floor that it can reach.

    Example: robolab cover flat.yaml --radius 0.17 --from 1 0.9 --out path.json --picture path.png
    """
    if radius is None and parameters.body.is_disc:
        raise InputError("give the robot's size: --radius M or --footprint '[[X, Y], ...]'")
    with blame("--radius"):
        parameters = replace(parameters, robot_radius=radius or 0.0)
    check_finite("--from", start)
    if picture and picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{picture}: a picture's name ends in .png, .svg or .pdf")
    corners = None if area is None else _corners(area)
    grid, fenced = load_map(map_file), load_fences(fences) if fences else None
    check_outputs([out, picture], [*map_files(map_file), fences])

    plan = plan_coverage(grid, start, parameters, fenced, corners)
    patches = plan.unreachable_patches(least_area=(2 * parameters.reach) ** 2)
    write_json(out, _document(plan, patches))
    if picture:
        from robolab_ros.drawing.coverage_plan import save_picture  # Matplotlib is slow to import

        save_picture(grid, plan, fenced, corners, picture)
    if plan.lead_in > 1e-3:
        _log.warning(
            "the start is too near a wall or beyond a fence: the first %.2f m lead out", plan.lead_in
        )
    print(f"{out}: {plan.length:,.1f} m cover {plan.share:.1%} of {plan.area(plan.coverable):,.1f} m^2")
    largest = ", ".join(f"{size:.1f} m^2 at ({x:.1f}, {y:.1f})" for size, (x, y) in patches[:_PATCHES_SHOWN])
    print(f"out of reach: {plan.area(plan.unreachable):,.1f} m^2" + (largest and f"; most of all {largest}"))
    if compare:
        print("method            covered      length      turning  over ideal")
        for method in CoverageParameters.methods:
            other = plan_coverage(grid, start, replace(parameters, method=method), fenced, corners)
            ratio = other.length * 2 * parameters.reach / (other.area(other.coverable) or 1.0)
            figures = f"{other.share:8.1%}{other.length:10,.1f} m{other.turning:9,.0f} rad{ratio:12.2f}"
            print(f"{method:17}{figures}")


def _corners(text: str) -> Floats:
    try:
        return np.array([float(word) for word in text.replace(",", " ").split()]).reshape(-1, 2)
    except ValueError:
        raise InputError(f"--area needs corners like '0,0 4,0 4,3', not {text[:60]!r}") from None


def _document(plan: CoveragePlan, patches: list[tuple[float, Floats]]) -> dict[str, object]:
    return {
        "paths": [plan.path.tolist()],
        **({} if plan.poses is None else {"poses": [plan.poses.tolist()]}),
        "length": round(plan.length, 3),
        "turning": round(plan.turning, 3),
        "covered": round(plan.share, 5),
        "coverable_area": round(plan.area(plan.coverable), 4),
        "unreachable_area": round(plan.area(plan.unreachable), 4),
        "unreachable": [{"area": round(size, 4), "at": point.round(3).tolist()} for size, point in patches],
    }
