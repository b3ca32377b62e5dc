"""From a goal and what the robot has seen to a velocity."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.control.controller import CommandTiming, ControlInput, Controller, PluginController
    from robolab_ros.core.control.driver import Driver, Status
    from robolab_ros.core.control.job import Job
    from robolab_ros.core.control.lost_limit import LostLimit
    from robolab_ros.core.control.navigation_function import NavigationFunction
    from robolab_ros.core.control.parameters import DriverParameters
    from robolab_ros.core.control.potential_field import GradientSteps, LogField
    from robolab_ros.core.control.textbook_potential import LogPotential
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "CommandTiming",
    "ControlInput",
    "Controller",
    "Driver",
    "DriverParameters",
    "GradientSteps",
    "Job",
    "LogField",
    "LogPotential",
    "LostLimit",
    "NavigationFunction",
    "PluginController",
    "Status",
]
