"""The simulator, the referee, and what else only serves a trial."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.nodes.simulation.kidnapper import KidnapperNode
    from robolab_ros.nodes.simulation.referee import RefereeNode
    from robolab_ros.nodes.simulation.simulator import SimulatorNode
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["KidnapperNode", "RefereeNode", "SimulatorNode"]
