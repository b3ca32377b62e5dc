"""Webots in place of the built-in simulator: world export, and a plugin for webots_ros2_driver."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.webots.export import webots_world
    from robolab_ros.webots.urdf import robot_urdf
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["robot_urdf", "webots_world"]
