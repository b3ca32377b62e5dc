"""The live view: a node that listens to the graph, and a server that shows it in the browser."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.view.layers import world_layer
    from robolab_ros.view.node import ViewNode
    from robolab_ros.view.server import serving
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["ViewNode", "serving", "world_layer"]
