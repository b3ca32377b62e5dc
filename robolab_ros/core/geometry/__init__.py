"""Poses, segments, polygons and fences in the plane."""
