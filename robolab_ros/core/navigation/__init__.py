"""From a list of goals to a result: the order of goals, and recovery from failures."""
