"""Putting chairs back at their desks. `mission.py` is the place to start reading."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.behaviours.chairs.mission import ChairMission
    from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
    from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Look, Situation, Sweep, Trip
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["ChairMission", "ChairParameters", "ChairSenses", "Look", "Situation", "Sweep", "Trip"]
