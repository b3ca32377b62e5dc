"""What every node is made of: parameters, diagnostics, lifecycle, spinning and resuming."""

__all__: list[str] = []
