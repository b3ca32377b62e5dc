"""What `sim:=webots` starts in place of the built-in simulator."""

import atexit
import shutil
import tempfile
from pathlib import Path
from typing import Any

from robolab_ros.bringup.stack import NodeDescription, Stack
from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import write_text
from robolab_ros.webots.export import RELEASE, webots_world
from robolab_ros.webots.models import ROBOT_NAME
from robolab_ros.webots.urdf import robot_urdf


def webots_actions(stack: Stack, simulator: NodeDescription, params_file: str = "") -> list[Any]:
    """Webots on the stack's world, and the driver with our plugin. When either ends, the launch does."""
    _check_installed()
    from launch.actions import Shutdown
    from webots_ros2_driver.webots_controller import WebotsController
    from webots_ros2_driver.webots_launcher import WebotsLauncher

    folder = Path(tempfile.mkdtemp(prefix="robolab_webots_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    world, urdf = write_inputs(stack, simulator, folder, params_file)
    return [
        WebotsLauncher(world=str(world), on_exit=Shutdown(reason="Webots has ended")),
        WebotsController(
            robot_name=ROBOT_NAME,
            namespace=stack.namespace,
            parameters=[
                {"robot_description": str(urdf), "use_sim_time": simulator.parameters["use_sim_time"]}
            ],
            remappings=list(simulator.remap.items()),
            on_exit=Shutdown(reason="Webots' driver has ended"),
        ),
    ]


def write_inputs(
    stack: Stack, simulator: NodeDescription, folder: Path, params_file: str = ""
) -> tuple[Path, Path]:
    """The world for Webots, and the URDF for its driver."""
    world, urdf = folder / "world.wbt", folder / "robot.urdf"
    theirs = [str(Path(params_file).absolute())] if params_file else []
    node = {
        "parameter_files": [simulator.write_parameters(folder), *theirs],
        "remap": dict(simulator.remap),
        "namespace": stack.namespace,
    }
    write_text(world, webots_world(stack.world, stack.robot, simulator.parameters["seed"]))
    write_text(urdf, robot_urdf(stack.robot, node))
    return world, urdf


def _check_installed() -> None:
    """Without Webots, the driver's launcher would ask on the terminal whether to download it."""
    try:
        from webots_ros2_driver.utils import get_webots_home, has_shared_folder
    except ImportError:
        raise InputError(
            "sim:=webots needs webots_ros2_driver (apt install ros-$ROS_DISTRO-webots-ros2-driver) "
            f"and Webots {RELEASE}; sim:=builtin needs neither"
        ) from None
    if not has_shared_folder() and get_webots_home() is None:  # with that folder, Webots runs on the host
        raise InputError(
            f"sim:=webots needs Webots {RELEASE} or newer: install it from cyberbotics.com, "
            "or set WEBOTS_HOME to its folder; sim:=builtin does without it"
        )
