"""Getting a robot to move: jobs, actions and `cmd_vel`."""

__all__: list[str] = []
