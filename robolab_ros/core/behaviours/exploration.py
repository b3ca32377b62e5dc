"""Exploring by goals, for the missions that need to."""

from typing import Any, Protocol

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.places import Explorer
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid


class Mission(Protocol):
    """What an exploration needs of the mission that it serves. A `MissionNode` is one."""

    goals: Any  # `goals.busy` is true while the robot is on its way
    state: Any  # `state.say(text)` tells the user

    def go(self, place: Any, heading: float | None = None) -> None: ...


class Exploration:
    """Sends a mission's robot to one frontier after another, until the map is whole."""

    def __init__(self, node: Mission, radius: float) -> None:
        self._node, self._explorer = node, Explorer(radius)
        self._goal: Floats | None = None

    def interrupt(self) -> None:
        """The mission has sent the robot somewhere else."""
        self._goal = None

    def carry_on(self, grid: Grid, pose: Pose) -> bool:
        """Keep the robot on its way to a frontier. False once there is none left."""
        if self._goal is not None:
            if not self._node.goals.busy:
                self._explorer.visited(self._goal)
            elif self._explorer.is_open(grid, self._goal):
                return True
        self._goal = self._explorer.next_goal(grid, pose)
        if self._goal is not None:
            self._node.go(self._goal)
            self._node.state.say("exploring")
        return self._goal is not None or self._node.goals.busy
