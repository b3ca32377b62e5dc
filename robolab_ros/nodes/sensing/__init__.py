"""Nodes that turn a small robot's sensors into scans and position fixes."""
