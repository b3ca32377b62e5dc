"""From a goal and what the robot has seen to a velocity."""
