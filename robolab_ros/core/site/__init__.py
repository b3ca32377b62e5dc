"""A site, and the jobs that a robot does there by itself. It needs no ROS."""
