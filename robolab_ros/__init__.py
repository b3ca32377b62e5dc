"""Small ROS 2 nodes that make a wheeled robot find its way."""

from robolab_ros import _old_names

__all__: list[str] = []

_old_names.install()
