"""`robolab run`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.bringup.stack import SIMULATORS, Request, parse_settings
from robolab_ros.cli._options import Host, Port, check_finite, need_ros
from robolab_ros.formats.shipped import shipped_names

_SCENARIO = typer.Argument(
    help=f"A scenario file, or one of: {', '.join(shipped_names('config/scenarios'))}."
)


def command(
    scenario: Annotated[str, _SCENARIO],
    world: Annotated[
        str | None, typer.Option(metavar="FILE", help="In place of the scenario's world.")
    ] = None,
    robot: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of the world's; or a file.")
    ] = None,
    goal: Annotated[tuple[float, float] | None, typer.Option(metavar="X Y", help="Where to go.")] = None,
    map_file: Annotated[
        str | None, typer.Option("--map", metavar="FILE", help="A map for the robot.")
    ] = None,
    fences: Annotated[str | None, typer.Option(metavar="FILE", help="Fences to keep to.")] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**62, help="Seed of all that is random.")] = 0,
    out: Annotated[
        str | None, typer.Option(metavar="DIR", help="For the results; else runs/SCENARIO.")
    ] = None,
    time_limit: Annotated[float | None, typer.Option(min=0.1, help="In simulated seconds.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A scenario's option, or NODE.PARAMETER; repeatable."
        ),
    ] = None,
    sim: Annotated[
        str, typer.Option(metavar="NAME", help=f"The simulator: {' or '.join(SIMULATORS)}.")
    ] = "builtin",
    conditions: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="ideal, or field: late and lost messages, sweeps and wheel errors."
        ),
    ] = "ideal",
    real_time: Annotated[bool, typer.Option("--real-time", help="Follow the wall clock.")] = False,
    processes: Annotated[bool, typer.Option("--processes", help="One for each node, in real time.")] = False,
    join_domain: Annotated[
        bool,
        typer.Option("--join-domain", help="Use your ROS domain and network. A real robot there may move."),
    ] = False,
    namespace: Annotated[str, typer.Option(help="For all nodes and topics.")] = "",
    view: Annotated[
        bool,
        typer.Option("--view", help="Serve a live page, in real time. It runs on while the page is open."),
    ] = False,
    host: Host = "127.0.0.1",
    port: Port = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show the nodes' log.")] = False,
) -> None:
    """Run a scenario in the simulator, score it by the true track, and draw it."""
    check_finite("--goal", goal)
    need_ros("running a scenario")
    from robolab_ros.bringup.runner import Mode, run_scenario

    chosen = parse_settings(settings or [])
    request = Request(
        scenario,
        world,
        robot,
        goal,
        map_file,
        fences,
        seed,
        out,
        time_limit,
        namespace,
        chosen,
        sim=sim,
        conditions=conditions,
    )
    mode: Mode = "processes" if processes else "real_time" if real_time or view else "in_step"
    with _spinner(scenario, quiet=verbose) as show:
        level = "info" if verbose else "error"
        result = run_scenario(
            request,
            mode,
            own_domain=not join_domain,
            log_level=level,
            view=(host, port) if view else None,
            on_progress=show,
        )

    print(f"{'success' if result['success'] else 'failure'}: {result['reason']}")
    print(
        f"{result['sim_time']:.1f} s simulated in {result['wall_time']:.1f} s, "
        f"{result['distance']:.2f} m driven, {result['contacts']} contacts"
    )
    if chosen.get("referee.picture", True):
        print(f"picture: {Path(out or Path('runs') / result['scenario']) / 'report.png'}")
    raise typer.Exit(0 if result["success"] else 130 if result["reason"] == "interrupted" else 1)


@contextmanager
def _spinner(label: str, quiet: bool) -> Iterator[Callable[[float], None]]:
    if quiet or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(
        Text(f"{label}: starting; the first run compiles for a while")
    ) as status:
        yield lambda time: status.update(Text(f"{label}: {time:.0f} s")) if time else None
