"""Webots in place of the built-in simulator: world export, and a plugin for webots_ros2_driver."""
