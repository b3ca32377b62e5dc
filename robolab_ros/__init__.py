"""Small ROS 2 nodes that make a wheeled robot find its way."""

from robolab_ros import _old_names

_old_names.install()
