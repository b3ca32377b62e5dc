"""`robolab export`: one of our worlds for Webots."""

from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import check_outputs, write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame
from robolab_ros.formats.worlds import load_world, world_files
from robolab_ros.webots.export import webots_world
from robolab_ros.webots.urdf import robot_urdf


def command(
    world: Annotated[str, typer.Argument(metavar="WORLD", help="A world, by name or file.")],
    out: Annotated[Path, typer.Option(metavar="FILE.wbt", help="The Webots world to write.")],
    robot: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of the world's; or a file.")
    ] = None,
    urdf: Annotated[
        Path | None, typer.Option(metavar="FILE.urdf", help="Also write the robot's URDF.")
    ] = None,
) -> None:
    """Write a world, with its robot, as a Webots world.

    Example: robolab export gauntlet --out gauntlet.wbt
    """
    for path, ending in ((out, ".wbt"), (urdf, ".urdf")):
        if path and path.suffix != ending:
            raise InputError(f"{path}: Webots needs this file's name to end in {ending}")
    loaded = load_world(world)
    chosen = robot or loaded.robot_model
    robot_file = find_file(chosen, "config/robots", "robot")
    described = load_robot(robot_file)
    check_outputs([out, urdf], [robot_file, *world_files(world)])
    with blame(world):
        text = webots_world(loaded, described)
    write_text(out, text)
    if urdf:
        name = str(robot_file.resolve()) if robot_file == Path(chosen).expanduser() else chosen
        write_text(urdf, robot_urdf(described, {"parameters": {"robot": name, "use_sim_time": True}}))
    print(f"wrote {out}, with the robot {described.name}" + (f", and {urdf}" if urdf else ""))
