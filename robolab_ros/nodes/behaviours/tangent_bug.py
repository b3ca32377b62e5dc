"""Drives to a goal by Tangent Bug: from edge to edge of the obstacles in sight."""

from robolab_ros.core.behaviours.tangent_bug import TangentBug
from robolab_ros.nodes.behaviours._bug import BugNode


class TangentBugNode(BugNode):
    executable = "tangent_bug"
    algorithm = TangentBug


main = TangentBugNode.main
