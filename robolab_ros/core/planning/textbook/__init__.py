"""The planning chain as it is taught, in plain NumPy: from a grid to polygons, and on to a shortest path."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.planning.textbook.planner import SearchStep, TextbookPlanner
    from robolab_ros.core.planning.textbook.visibility import ConvexObstacles
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["ConvexObstacles", "SearchStep", "TextbookPlanner"]
