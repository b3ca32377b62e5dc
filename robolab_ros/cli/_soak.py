"""`robolab soak`."""

import signal
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from robolab_ros.bringup.stack import parse_settings
from robolab_ros.cli._options import need_ros
from robolab_ros.core.errors import InputError, suggest
from robolab_ros.formats.output import check_outputs, write_json
from robolab_ros.formats.shipped import find_file

_STACKS = ("own", "external")
_MOST_JOBS = 48  # each takes a private ROS domain


def command(
    missions: Annotated[
        list[Path] | None, typer.Argument(help="Mission files to run, in place of seeds.")
    ] = None,
    first: Annotated[int, typer.Option(min=0, max=2**52, help="The first seed.")] = 0,
    count: Annotated[int, typer.Option(min=1, max=10**6, help="How many seeds.")] = 20,
    jobs: Annotated[
        int, typer.Option(min=1, max=_MOST_JOBS, help="Missions at once; one for each core.")
    ] = 1,
    map_file: Annotated[
        str, typer.Option("--map", metavar="FILE", help="Your map, in place of drawn buildings.")
    ] = "",
    robot: Annotated[
        str, typer.Option(metavar="NAME", help="Your robot, by name or file, in every mission.")
    ] = "",
    goals: Annotated[int, typer.Option(min=1, max=100, help="The most goals in a mission.")] = 3,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NODE.PARAMETER=VALUE", help="Repeatable.")
    ] = None,
    shrink: Annotated[bool, typer.Option(help="Cut each failure down before it is saved.")] = True,
    keep_all: Annotated[
        bool, typer.Option("--keep-all", help="Save and draw the missions that pass too.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the summary and the failures.")] = Path(
        "runs/soak"
    ),
    stack: Annotated[
        str, typer.Option(help="own for that of `robolab navigate`, or external for that of --command.")
    ] = "own",
    start: Annotated[
        str,
        typer.Option(
            "--command", help="Starts an external stack. {map}, {robot} and {fences} are a mission's files."
        ),
    ] = "",
) -> None:
    """Draw missions from seeds, run a navigation stack on each, and judge it by the truth."""
    if stack not in _STACKS:
        raise InputError(f"--stack cannot be '{stack}': {suggest(stack, _STACKS)}")
    external = stack == "external"
    if external != bool(start.strip()):
        raise InputError("--stack external and --command need each other")
    if external and settings:
        raise InputError("--set cannot reach an external stack; put its settings into --command")
    if missions and (map_file or robot):
        raise InputError("a mission file has its own map and robot; leave out --map and --robot")
    check_outputs(
        [out / "summary.json", *(out / f"{file.stem}.yaml" for file in missions or ())], missions or ()
    )
    need_ros("the soak")
    from robolab_ros.soak.campaign import Campaign
    from robolab_ros.soak.external_stack import ExternalLauncher
    from robolab_ros.soak.own_stack import launch
    from robolab_ros.soak.summary import summarise

    inputs = _located(map_file, "worlds/maps", "map"), _located(robot, "config/robots", "robot")
    campaign = Campaign(launch, out, *inputs, goals, parse_settings(settings or []), shrink, keep_all)
    if external:
        print("an external stack gets no restarts, clock skew or settings, and its failures are not shrunk")
        campaign = replace(campaign, launch=ExternalLauncher(start, out / "logs"), shrinks=False)
    outcomes = []
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers are ended too
    try:
        for outcome in campaign.run(missions or range(first, first + count), jobs):
            outcomes.append(outcome)
            report = outcome.report
            print(f"{outcome.name}: {report.breach or 'passed'} [{outcome.description}]", flush=True)
            for contact in report.unavoidable:
                print(f"  unavoidable at {contact.time:.1f} s: {contact.what}; {contact.excuse}")
            if outcome.saved:
                print(f"  saved as {outcome.saved}, with a picture", flush=True)
            write_json(out / "summary.json", summarise(outcomes), indent=2)
    finally:
        if outcomes:
            _print_summary(summarise(outcomes))
    raise typer.Exit(int(any(outcome.report.breach for outcome in outcomes)))


def _located(name: str, folder: str, kind: str) -> str:
    """A shipped file's name, or a path that holds wherever a mission is saved."""
    path = find_file(name, folder, kind) if name else None
    return str(path.resolve()) if path and Path(name).name == path.name else name


def _print_summary(summary: dict[str, Any]) -> None:
    print(
        f"\n{summary['passed']} of {summary['missions']} missions passed: {summary['hours']:.2f} simulated "
        f"hours and {summary['kilometres']:.2f} km, in {60 * summary['cpu_hours']:.1f} minutes of CPU"
    )
    print(
        "broke a rule: " + ", ".join(f"{count} rule {rule}" for rule, count in summary["broke_rule"].items())
    )
    for kind, count in summary["breaches"].items():
        print(f"{count:6} {kind}")
    print(f"reached {summary['reached_goals']} of {summary['reachable_goals']} goals that could be reached")
    print(f"unavoidable contacts: {sum(summary['unavoidable_contacts'].values())}")
    for kind, count in summary["unavoidable_contacts"].items():
        print(f"{count:6} {kind}")
