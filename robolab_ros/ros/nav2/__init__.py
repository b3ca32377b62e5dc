"""Parts of Nav2's interface that nodes offer beside their own work."""

__all__: list[str] = []
