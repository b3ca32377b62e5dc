"""`robolab navigate`."""

import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.bringup.isolation import client_command, private_domain
from robolab_ros.bringup.stack import parse_settings
from robolab_ros.cli._options import Host, Port, need_ros
from robolab_ros.core.errors import InputError, suggest

_SIMULATORS = ("builtin", "gazebo", "none")
_LOG_LEVELS = ("debug", "info", "warn", "error", "fatal")


def command(
    map_file: Annotated[
        str | None, typer.Option("--map", metavar="FILE", help="The map, by name or file.")
    ] = None,
    params_file: Annotated[str | None, typer.Option(metavar="FILE", help="A Nav2 parameter file.")] = None,
    robot: Annotated[str | None, typer.Option(metavar="NAME", help="A robot, by name or file.")] = None,
    sim: Annotated[
        str, typer.Option(help="builtin, gazebo, or none for a real robot on your ROS domain.")
    ] = "builtin",
    world: Annotated[
        str | None, typer.Option(metavar="FILE", help="To simulate; else the map itself.")
    ] = None,
    conditions: Annotated[str, typer.Option(help="Of the simulated robot: ideal or field.")] = "ideal",
    fences: Annotated[str | None, typer.Option(metavar="FILE", help="Fences, or a keep-out mask.")] = None,
    slam: Annotated[bool, typer.Option("--slam", help="Make the map while driving.")] = False,
    localization: Annotated[
        bool, typer.Option(help="Without it, others give the map and map -> odom.")
    ] = True,
    autostart: Annotated[bool, typer.Option(help="Without it, the nodes wait for manage_nodes.")] = True,
    use_sim_time: Annotated[
        bool, typer.Option("--use-sim-time", help="Follow /clock with --sim none.")
    ] = False,
    namespace: Annotated[str, typer.Option(help="For all nodes and topics, TF included.")] = "",
    join_domain: Annotated[
        bool,
        typer.Option(
            "--join-domain", help="Simulate on your ROS domain and network. A real robot there may move."
        ),
    ] = False,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NODE.PARAMETER=VALUE", help="Repeatable.")
    ] = None,
    one_process: Annotated[bool, typer.Option("--one-process", help="Less memory, slower answers.")] = False,
    respawn: Annotated[bool, typer.Option("--respawn", help="Start a node again if it dies.")] = False,
    log_level: Annotated[str, typer.Option(help="Of the nodes' log.")] = "info",
    view: Annotated[bool, typer.Option("--view", help="Serve a live page.")] = False,
    host: Host = "127.0.0.1",
    port: Port = None,
    prepare: Annotated[
        bool, typer.Option("--prepare", help="Only build nav2_msgs, if it is missing.")
    ] = False,
    slam_params_file: Annotated[str | None, typer.Option(metavar="FILE", help="slam_toolbox's file.")] = None,
    keepout_mask: Annotated[str | None, typer.Option(metavar="FILE", help="A map of keep-outs.")] = None,
    speed_mask: Annotated[str | None, typer.Option(metavar="FILE", help="A map of speed limits.")] = None,
    keepout_zones: Annotated[bool, typer.Option(help="The file's KEEPOUT_ZONE_ENABLED.")] = True,
    speed_zones: Annotated[bool, typer.Option(help="The file's SPEED_ZONE_ENABLED.")] = True,
    site: Annotated[
        str | None,
        typer.Option(metavar="FOLDER", help="Keep the map, places and fences here; a new one is mapped."),
    ] = None,
) -> None:
    """Stand in for Nav2: serve its actions and services until Ctrl-C."""
    for option, value, known in (("--sim", sim, _SIMULATORS), ("--log-level", log_level, _LOG_LEVELS)):
        if value not in known:
            raise InputError(f"{option} cannot be '{value}': {suggest(value, known)}")
    need_ros("navigating")
    from robolab_ros.ros.messages.generated_interfaces import build_nav2_interfaces

    if prepare:
        build_nav2_interfaces()
        return
    from robolab_ros.bringup.navigation import Navigation, describe_navigation
    from robolab_ros.bringup.navigation_site import last_map_file, locked_site
    from robolab_ros.bringup.runner import check_stack
    from robolab_ros.bringup.serving import serve

    wanted = Navigation(
        map=map_file,
        params_file=params_file,
        robot=robot,
        sim=sim,
        world=world,
        fences=fences,
        slam=slam,
        use_localization=localization,
        autostart=autostart,
        use_sim_time=use_sim_time or None,
        namespace=namespace,
        conditions=conditions,
        settings=parse_settings(settings or []),
        slam_params_file=slam_params_file,
        keepout_mask=keepout_mask,
        speed_mask=speed_mask,
        use_keepout_zones=keepout_zones,
        use_speed_zones=speed_zones,
        site=site,
    )
    with ExitStack() as resources:
        folder = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="robolab-")))
        if site:
            resources.enter_context(locked_site(site))
        stack, summary = describe_navigation(wanted, folder)
        check_stack(stack)
        if summary:
            print(summary, flush=True)
        try:
            build_nav2_interfaces()
        except InputError as error:
            print(f"robolab: warning: goals can come only on goal_pose, since {error}", file=sys.stderr)
        if slam and localization and not site:
            print(f"the map is kept in {last_map_file()} until the next run; --site keeps it for good")
        if sim != "none":
            print("the robot starts at x {:.2f}, y {:.2f}, yaw {:.2f}".format(*stack.world.start))
        if sim != "none" and not join_domain:
            domain = resources.enter_context(private_domain())
            print(f"for clients: {client_command(domain)}", flush=True)
        else:
            print(f"on your ROS domain, {os.environ.get('ROS_DOMAIN_ID') or 0}", flush=True)
        page = (host, port) if view else None
        serve(stack, folder, one_process=one_process, respawn=respawn, log_level=log_level, view=page)
