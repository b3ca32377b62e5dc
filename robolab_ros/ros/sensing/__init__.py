"""Subscriptions to a robot's sensors."""

__all__: list[str] = []
