"""What a coverage plan depends on."""

from dataclasses import dataclass
from typing import ClassVar

from robolab_ros.core.geometry.footprint import FootprintParameters
from robolab_ros.core.parameters import parameter

# The course's method, each with one more refinement than the last.
TREE_METHODS = ("tree", "tree_stop", "tree_short_first", "tree_loops")


@dataclass(frozen=True)
class CoverageParameters(FootprintParameters):
    """The robot and its tool, the method, and how much of the floor to cover."""

    methods: ClassVar[tuple[str, ...]] = ("sweeps", *TREE_METHODS)

    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.0, 100.0)
    tool_radius: float = parameter(0.0, "Radius of the brush or blade; 0 takes the body's", "m", 0.0, 100.0)
    margin: float = parameter(0.0, "Room kept between the body and any wall or fence", "m", 0.0, 100.0)
    wall_depth: float = parameter(
        0.0, "How deep in its cells a real wall lies; so much of the margin is there already", "m", 0.0, 10.0
    )
    overlap: float = parameter(0.0, "Share of the tool's width by which lanes overlap", "", 0.0, 0.8)
    method: str = parameter("sweeps", "Wall loops and sweeps, or a spanning tree of cells", choices=methods)
    goal: float = parameter(0.99, "Gaps are filled until this share of the floor is covered", "", 0.5, 1.0)
    turn_cost: float = parameter(
        0.9, "Driving that is worth one radian less of turning", "tool radii", 0.0, 20.0
    )
    refinements: int = parameter(0, "Times that the path is taken apart and ordered anew", "", 0, 100)

    @property
    def reach(self) -> float:
        """The tool's radius in m, as given, or else that of the largest disc within the body."""
        return self.tool_radius or self.body.inscribed_radius

    @property
    def clearance(self) -> float:
        """How far the robot's centre stays from walls and fences, in m."""
        return self.robot_radius + self.margin
