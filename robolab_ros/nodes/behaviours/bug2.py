"""Drives to a goal by Bug2: round each obstacle as far as the line from the start."""

from robolab_ros.core.behaviours.bugs import Bug2
from robolab_ros.nodes.behaviours._bug import BugNode


class Bug2Node(BugNode):
    executable = "bug2"
    algorithm = Bug2


main = Bug2Node.main
