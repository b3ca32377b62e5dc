"""`robolab plan`: shortest paths on a map."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from robolab_ros.cli._options import check_finite, progress, with_parameters
from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.output import check_outputs, write_json
from robolab_ros.formats.queries import load_queries
from robolab_ros.formats.text import blame

_Point = tuple[float, float] | None
_REASONS_SHOWN = 5
_log = logging.getLogger(__name__)


@with_parameters("parameters", PlannerParameters, skip={"robot_radius"})
def command(
    map_file: Annotated[Path, typer.Argument(metavar="MAP.yaml", help="A map_server map.")],
    radius: Annotated[float, typer.Option(metavar="M", help="The robot's radius; 0 is a point.")],
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="The paths, with null where there is none.")],
    parameters: PlannerParameters,
    start: Annotated[_Point, typer.Option("--from", metavar="X Y", help="The start.")] = None,
    goal: Annotated[_Point, typer.Option("--to", metavar="X Y", help="The goal.")] = None,
    queries: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Rows of x0,y0,x1,y1.")] = None,
    fences: Annotated[Path | None, typer.Option(metavar="FILE", help="Fences, in the map frame.")] = None,
    picture: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the paths.")] = None,
) -> None:
    """Find the shortest paths that keep a radius clear of all but free cells.

    With --from and --to, no path is exit 1. With --queries it is a null in the file, and exit 0.

    Example: robolab plan office.yaml --radius 0.17 --from -2 1.5 --to 8 3 --out path.json
    """
    with blame("--radius"):
        parameters = replace(parameters, robot_radius=radius)
    if picture and picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{picture}: a picture's name ends in .png, .svg or .pdf")
    pairs = _pairs(start, goal, queries)
    grid, fenced = load_map(map_file), load_fences(fences) if fences else None
    check_outputs([out, picture], [*map_files(map_file), queries, fences])
    with blame(map_file):
        planner = Planner(grid, parameters, fenced)

    outcomes = [_attempt(planner, pair) for pair in progress(pairs, "Planning", len(pairs))]
    paths = [outcome for outcome in outcomes if not isinstance(outcome, NoPath)]
    write_json(out, {"paths": [None if isinstance(each, NoPath) else each.tolist() for each in outcomes]})
    if picture:
        from robolab_ros.drawing.planned_paths import save_picture  # Matplotlib is slow to import

        save_picture(grid, planner, pairs, paths, picture)
    failures = [(number, each) for number, each in enumerate(outcomes, 1) if isinstance(each, NoPath)]
    if failures and not queries:
        raise failures[0][1]
    for number, failure in failures[:_REASONS_SHOWN]:
        _log.warning("query %d: %s", number, failure)
    if escapes := sum(_starts_too_near(planner, path) for path in paths):
        _log.warning(
            "%d of the paths start beyond a fence or within the radius of an obstacle, and lead out", escapes
        )
    print(
        f"{out}: {len(paths):,} of {len(pairs):,} paths found, {sum(map(path_length, paths)):,.2f} m in all"
    )


def _pairs(start: _Point, goal: _Point, queries: Path | None) -> Floats:
    if queries and not (start or goal):
        return load_queries(queries)
    if queries or not (start and goal):
        raise InputError("give either --from X Y and --to X Y, or --queries FILE.csv")
    check_finite("--from", start)
    check_finite("--to", goal)
    return np.array([[start, goal]])


def _attempt(planner: Planner, pair: Floats) -> Floats | NoPath:
    try:
        return planner.plan(pair[0], pair[1])
    except NoPath as failure:
        return failure


def _starts_too_near(planner: Planner, path: Floats) -> bool:
    return planner.clearance(path[0]) < planner.parameters.robot_radius - 1e-3
