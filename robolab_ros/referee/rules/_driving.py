"""What the rules of driving scenarios share."""

from robolab_ros.referee.run import Run


def complaints(run: Run) -> str:
    """Why the planner or the driver has given up, in their own words."""
    said = (run.health.get(node, "") for node in ("planner", "driver"))
    return next(
        (text for text in said if "no path" in text.lower() or "gave up" in text),
        run.state.partition(": ")[2],
    )
