"""Occupancy grids from range readings, and the poses to draw them from."""
