"""The base classes of behaviours and missions."""

__all__: list[str] = []
