"""Runs our worlds and robots in Gazebo: the SDF export, and a bridge that steps it with the nodes."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.gazebo.export import bridge_config, check_exportable, frames_urdf, gazebo_world
    from robolab_ros.gazebo.installation import find_gazebo
    from robolab_ros.gazebo.node import GazeboNode
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["GazeboNode", "bridge_config", "check_exportable", "find_gazebo", "frames_urdf", "gazebo_world"]
