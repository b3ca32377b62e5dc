"""Paths on a known map."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.planning.blockages import Blockages
    from robolab_ros.core.planning.borders import Buckets, border_segments, bucketed
    from robolab_ros.core.planning.footprint_planner import FootprintPlanner, joined_poses
    from robolab_ros.core.planning.hybrid_astar import HybridAStar
    from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner
    from robolab_ros.core.planning.methods import PathParameters, PathPlanner, planner_class
    from robolab_ros.core.planning.outline import floor_of_grid, grid_reaching, passable_cells
    from robolab_ros.core.planning.patch import plan_with_patch
    from robolab_ros.core.planning.planner import NoPath, Planner, PlannerParameters, path_length
    from robolab_ros.core.planning.replanning import ActiveGoal, Replanner
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "ActiveGoal",
    "Blockages",
    "Buckets",
    "FootprintPlanner",
    "HybridAStar",
    "MarginParameters",
    "MarginPlanner",
    "NoPath",
    "PathParameters",
    "PathPlanner",
    "Planner",
    "PlannerParameters",
    "Replanner",
    "border_segments",
    "bucketed",
    "floor_of_grid",
    "grid_reaching",
    "joined_poses",
    "passable_cells",
    "path_length",
    "plan_with_patch",
    "planner_class",
]
