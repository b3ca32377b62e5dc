"""The algorithms: NumPy in, NumPy out, no ROS and no files."""
