"""Small ROS 2 nodes that make a wheeled robot find its way."""
