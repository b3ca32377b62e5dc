"""Starts a graph of nodes: in step, in real time, in processes, or from `ros2 launch`."""
