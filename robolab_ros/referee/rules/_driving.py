"""What the rules of driving scenarios share."""

from robolab_ros.referee.run import Run

HEADING_TOLERANCE = 0.25  # rad; Nav2's default


def goal_tolerance(run: Run) -> float:
    """How near (m) counts as at a place: Nav2's default, or 1.5 radii for a small robot."""
    return min(0.25, 1.5 * run.robot.radius)


def complaints(run: Run) -> str:
    """Why the planner or the driver has given up, in their own words."""
    said = (run.health.get(node, "") for node in ("planner", "driver"))
    return next(
        (text for text in said if "no path" in text.lower() or "gave up" in text),
        run.state.partition(": ")[2],
    )
