"""The built-in simulator, without ROS."""
