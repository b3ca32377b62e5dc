"""A site, and the jobs that a robot does there by itself."""

__all__: list[str] = []
