"""`robolab plan`: shortest paths on a map."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import shapely
import typer

from robolab_ros.cli._options import check_finite, progress, with_parameters
from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.planning.methods import DEFAULT_METHOD, PathParameters, PathPlanner, planner_class
from robolab_ros.core.planning.outline import grid_reaching
from robolab_ros.core.planning.planner import NoPath, Planner, path_length
from robolab_ros.core.planning.textbook.planner import TextbookPlanner
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.formats.output import check_outputs, write_json
from robolab_ros.formats.queries import load_queries
from robolab_ros.formats.text import blame

_Point = tuple[float, float] | None
_Number = float | None
_MAX_DETOUR = 1.1  # over open floor, by which a footprint may avoid a tight place
_REASONS_SHOWN = 5
_log = logging.getLogger(__name__)


@with_parameters("parameters", PathParameters, skip={"robot_radius", "safety_margin", "max_detour"})
def command(
    map_file: Annotated[Path, typer.Argument(metavar="MAP.yaml", help="A map_server map.")],
    out: Annotated[Path, typer.Option(metavar="FILE.json", help="The paths, with null where there is none.")],
    parameters: PathParameters,
    radius: Annotated[_Number, typer.Option(metavar="M", help="The robot's radius; 0 is a point.")] = None,
    start: Annotated[_Point, typer.Option("--from", metavar="X Y", help="The start.")] = None,
    goal: Annotated[_Point, typer.Option("--to", metavar="X Y", help="The goal.")] = None,
    from_yaw: Annotated[_Number, typer.Option(metavar="RAD", help="A footprint's first heading.")] = None,
    to_yaw: Annotated[_Number, typer.Option(metavar="RAD", help="Its last; by default any will do.")] = None,
    queries: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Rows of x0,y0,x1,y1.")] = None,
    fences: Annotated[Path | None, typer.Option(metavar="FILE", help="Fences, in the map frame.")] = None,
    picture: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the paths.")] = None,
) -> None:
    """Find the shortest paths that keep a radius or a footprint clear of all but free cells.

    With --from and --to, no path is exit 1. With --queries it is a null in the file, and exit 0.
    If a --method of your own returns a path through a wall, that is exit 1 either way.

    Example: robolab plan office.yaml --radius 0.17 --from -2 1.5 --to 8 3 --out path.json
    """
    if radius is None and parameters.body.is_disc:
        raise InputError("give the robot's size: --radius M or --footprint '[[X, Y], ...]'")
    with blame("--radius"):
        parameters = replace(
            parameters, robot_radius=radius or 0.0, safety_margin=0.0, max_detour=_MAX_DETOUR
        )
    with blame("--method"):
        planner_class(parameters.method)
    if picture and picture.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{picture}: a picture's name ends in .png, .svg or .pdf")
    pairs, yaws = _pairs(start, goal, queries), [[] if yaw is None else [yaw] for yaw in (from_yaw, to_yaw)]
    check_finite("--from-yaw", yaws[0])
    check_finite("--to-yaw", yaws[1])
    grid, fenced = load_map(map_file), load_fences(fences) if fences else None
    check_outputs([out, picture], [*map_files(map_file), queries, fences])
    with blame(map_file):
        if parameters.allow_unknown:
            grid = grid_reaching(grid, pairs.reshape(-1, 2), parameters.robot_radius)
        planner = PathPlanner(grid, parameters, fenced)
        disc = planner.disc.planner(0.0)

    outcomes = [
        _attempt(planner, [*a, *yaws[0]], [*b, *yaws[1]]) for a, b in progress(pairs, "Planning", len(pairs))
    ]
    paths = [outcome for outcome in outcomes if not isinstance(outcome, NoPath)]
    write_json(
        out,
        _document(outcomes, with_poses=not parameters.body.is_disc and parameters.method == DEFAULT_METHOD),
    )
    if picture:
        _draw(planner, pairs, paths, picture)
    failures = [(number, each) for number, each in enumerate(outcomes, 1) if isinstance(each, NoPath)]
    if failures and not queries:
        raise failures[0][1]
    for number, failure in failures[:_REASONS_SHOWN]:
        _log.warning("query %d: %s", number, failure)
    _warn_of_near_paths(disc, [path for path in paths if path.shape[1] == 2], parameters.method)
    length = sum(path_length(path[:, :2]) for path in paths)
    print(f"{out}: {len(paths):,} of {len(pairs):,} paths found, {length:,.2f} m in all")


def _pairs(start: _Point, goal: _Point, queries: Path | None) -> Floats:
    if queries and not (start or goal):
        return load_queries(queries)
    if queries or not (start and goal):
        raise InputError("give either --from X Y and --to X Y, or --queries FILE.csv")
    check_finite("--from", start)
    check_finite("--to", goal)
    return np.array([[start, goal]])


def _attempt(planner: PathPlanner, start: list[float], goal: list[float]) -> Floats | NoPath:
    try:
        return planner.plan(start, goal)
    except NoPath as failure:
        return failure


def _document(outcomes: list[Floats | NoPath], with_poses: bool) -> dict[str, object]:
    columns = {"paths": 2, "poses": 3} if with_poses else {"paths": 2}
    return {
        key: [None if isinstance(each, NoPath) else each[:, :count].tolist() for each in outcomes]
        for key, count in columns.items()
    }


def _draw(planner: PathPlanner, pairs: Floats, paths: list[Floats], file: Path) -> None:
    from robolab_ros.drawing.planned_paths import save_picture  # Matplotlib is slow to import
    from robolab_ros.drawing.planning_stages import save_stages

    if planner.parameters.method != DEFAULT_METHOD and isinstance(planner.chosen, TextbookPlanner):
        save_stages(planner.chosen, paths, file)
    else:
        save_picture(planner.grid, planner.disc.planner(0.0), pairs, paths, file, planner.parameters.body)


def _warn_of_near_paths(planner: Planner, paths: list[Floats], method: str) -> None:
    least = planner.parameters.robot_radius - 1e-3
    clear = [path for path in paths if planner.clearance(path[0]) >= least]
    if escapes := len(paths) - len(clear):
        _log.warning(
            "%d of the paths start beyond a fence or within the radius of an obstacle, and lead out", escapes
        )
    if method != DEFAULT_METHOD and clear:
        lines, floor = [shapely.LineString([*path, path[-1]]) for path in clear], planner.fenced_floor
        if unsafe := np.sum(
            ~shapely.covers(floor, lines) | (shapely.distance(floor.boundary, lines) < least)
        ):
            _log.warning("%d of the paths come within the radius of an obstacle or a fence", unsafe)
