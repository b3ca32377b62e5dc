"""The built-in simulator, without ROS."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.sim.actuators import Jaws, Pan
    from robolab_ros.sim.conditions import Conditions
    from robolab_ros.sim.drive import Drive
    from robolab_ros.sim.instruments import Inertia
    from robolab_ros.sim.network import Network
    from robolab_ros.sim.remote import Reading, RemoteRobot
    from robolab_ros.sim.scene import Scene
    from robolab_ros.sim.simulation import Simulation
    from robolab_ros.sim.wheels import draw_true_wheels
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Conditions",
    "Drive",
    "Inertia",
    "Jaws",
    "Network",
    "Pan",
    "Reading",
    "RemoteRobot",
    "Scene",
    "Simulation",
    "draw_true_wheels",
]
