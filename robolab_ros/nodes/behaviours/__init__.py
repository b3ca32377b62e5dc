"""Reactive behaviours: each takes the driver's place and publishes `cmd_vel` itself."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.nodes.behaviours.avoid import AvoidNode
    from robolab_ros.nodes.behaviours.bug1 import Bug1Node
    from robolab_ros.nodes.behaviours.bug2 import Bug2Node
    from robolab_ros.nodes.behaviours.colour_track import ColourTrackNode
    from robolab_ros.nodes.behaviours.gradient_descent import GradientDescentNode
    from robolab_ros.nodes.behaviours.hill_climb import HillClimbNode
    from robolab_ros.nodes.behaviours.homing import HomingNode
    from robolab_ros.nodes.behaviours.line_follow import LineFollowNode
    from robolab_ros.nodes.behaviours.scout import ScoutNode
    from robolab_ros.nodes.behaviours.survey import SurveyNode
    from robolab_ros.nodes.behaviours.tangent_bug import TangentBugNode
    from robolab_ros.nodes.behaviours.wall_follow import WallFollowNode
    from robolab_ros.nodes.behaviours.waypoints import WaypointsNode
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "AvoidNode",
    "Bug1Node",
    "Bug2Node",
    "ColourTrackNode",
    "GradientDescentNode",
    "HillClimbNode",
    "HomingNode",
    "LineFollowNode",
    "ScoutNode",
    "SurveyNode",
    "TangentBugNode",
    "WallFollowNode",
    "WaypointsNode",
]
