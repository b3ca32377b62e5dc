"""Occupancy grids from range readings, and the poses to draw them from."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.mapping.live import LiveMap, Redrawn
    from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap, RangeReading
    from robolab_ros.core.mapping.pose_graph import Edge, PoseGraph
    from robolab_ros.core.mapping.slam import Place, Slam, SlamParameters
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Edge",
    "LiveMap",
    "MapParameters",
    "OccupancyMap",
    "Place",
    "PoseGraph",
    "RangeReading",
    "Redrawn",
    "Slam",
    "SlamParameters",
]
