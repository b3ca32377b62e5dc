"""Deterministic simulation testing: missions drawn from seeds, judged by the truth, and shrunk."""

__all__: list[str] = []
