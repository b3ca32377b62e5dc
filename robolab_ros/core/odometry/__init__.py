"""Where the robot is by its wheels, and the fixes that correct that."""
