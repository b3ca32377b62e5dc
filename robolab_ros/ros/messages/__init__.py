"""Between ROS's messages and the core's types."""

__all__: list[str] = []
