"""The nodes that stand in for Nav2's own, and the Nav2 interfaces of the other nodes."""

__all__: list[str] = []
