"""Drives to a goal by Bug1: all the way round each obstacle, then back to its best point."""

from robolab_ros.core.behaviours.bugs import Bug1
from robolab_ros.nodes.behaviours._bug import BugNode


class Bug1Node(BugNode):
    executable = "bug1"
    algorithm = Bug1


main = Bug1Node.main
