"""Putting chairs back at their desks. `mission.py` is the place to start reading."""
