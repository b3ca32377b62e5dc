"""Nodes that turn a small robot's sensors into scans and position fixes."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.nodes.sensing.beacons import BeaconsNode
    from robolab_ros.nodes.sensing.floor_grid import FloorGridNode
    from robolab_ros.nodes.sensing.range_scan import RangeScanNode
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["BeaconsNode", "FloorGridNode", "RangeScanNode"]
