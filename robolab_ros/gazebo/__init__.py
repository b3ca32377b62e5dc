"""Runs our worlds and robots in Gazebo: the SDF export, and a bridge that steps it with the nodes."""
