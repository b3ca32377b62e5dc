"""The `robolab` command."""
