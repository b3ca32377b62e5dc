"""From a list of goals to a result: the order of goals, and recovery from failures."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.jobs import Error
    from robolab_ros.core.navigation.navigator import (
        Commands,
        Goal,
        Navigator,
        NavigatorParameters,
        State,
        Task,
    )
    from robolab_ros.core.navigation.progress import ProgressChecker
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Commands",
    "Error",
    "Goal",
    "Navigator",
    "NavigatorParameters",
    "ProgressChecker",
    "State",
    "Task",
]
