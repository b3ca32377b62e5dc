"""Scores a run by the true state, and draws its report."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.referee.recorder import Recorder, check_replaceable
    from robolab_ros.referee.run import Run, Track
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["Recorder", "Run", "Track", "check_replaceable"]
