"""Scores a run by the true state, and draws its report."""
