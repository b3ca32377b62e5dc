"""Paths on a known map."""
