"""The planning chain as it is taught, in plain NumPy: from a grid to polygons, and on to a shortest path."""
