"""`robolab export`: one of our worlds for Gazebo or Webots."""

from pathlib import Path
from typing import Annotated

import typer

from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import check_outputs, write_text
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import find_file
from robolab_ros.formats.text import blame
from robolab_ros.formats.worlds import load_world, world_files
from robolab_ros.gazebo.export import bridge_config, frames_urdf, gazebo_world
from robolab_ros.webots.export import webots_world
from robolab_ros.webots.urdf import robot_urdf


def command(
    world: Annotated[str, typer.Argument(metavar="WORLD", help="A world, by name or file.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="FILE.sdf for Gazebo, or FILE.wbt for Webots.")],
    robot: Annotated[
        str | None, typer.Option(metavar="NAME", help="In place of the world's; or a file.")
    ] = None,
    urdf: Annotated[
        Path | None, typer.Option(metavar="FILE.urdf", help="Also write the robot's URDF.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**62, help="Seed of the wheels' errors or the noise.")] = 0,
) -> None:
    """Write a world, with its robot, for Gazebo or Webots. Beside FILE.sdf goes FILE.bridge.yaml.

    Example: robolab export gauntlet --out gauntlet.sdf
    """
    if out.suffix not in (".sdf", ".wbt"):
        raise InputError(f"{out}: Gazebo needs this file's name to end in .sdf, and Webots to end in .wbt")
    if urdf and urdf.suffix != ".urdf":
        raise InputError(f"{urdf}: this file's name has to end in .urdf")
    loaded = load_world(world)
    chosen = robot or loaded.robot_model
    robot_file = find_file(chosen, "config/robots", "robot")
    described = load_robot(robot_file)
    with blame(world):
        if out.suffix == ".sdf":
            texts = {out: gazebo_world(loaded, described, seed)}
            texts[out.with_suffix(".bridge.yaml")] = bridge_config(described)
            urdf_text = frames_urdf(described)
        else:
            texts = {out: webots_world(loaded, described, seed)}
            name = str(robot_file.resolve()) if robot_file == Path(chosen).expanduser() else chosen
            urdf_text = robot_urdf(described, {"parameters": {"robot": name, "use_sim_time": True}})
    if urdf:
        texts[urdf] = urdf_text
    check_outputs(list(texts), [robot_file, *world_files(world)])
    for path, text in texts.items():
        write_text(path, text)
    others = "".join(f", and {path}" for path in texts if path != out)
    print(f"wrote {out}, with the robot {described.name}{others}")
