"""The figures of many missions: what summary.json holds."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from robolab_ros.soak.campaign import Outcome


def summarise(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Of one or more. A share of nothing is None."""
    reports = [outcome.report for outcome in outcomes]
    breaches = {outcome.name: outcome.report.breach for outcome in outcomes if outcome.report.breach}
    contacts = (f"{contact.what}: {contact.excuse}" for report in reports for contact in report.unavoidable)
    reached, missed = sum(report.reached for report in reports), sum(report.missed for report in reports)
    seconds, cpu_time = sum(report.seconds for report in reports), sum(o.cpu_time for o in outcomes)

    def time_share(part: str, whole: str) -> float | None:
        return _ratio(*(sum(getattr(report.poses, name) for report in reports) for name in (part, whole)))

    return {
        "missions": len(reports),
        "first": outcomes[0].name,
        "last": outcomes[-1].name,
        "passed": len(reports) - len(breaches),
        "broke_rule": {str(rule): sum(b.rule == rule for b in breaches.values()) for rule in (1, 2, 3, 4)},
        "breaches": dict(Counter(breach.kind for breach in breaches.values()).most_common()),
        "reachable_goals": reached + missed,
        "reached_goals": reached,
        "share_of_goals_reached": _ratio(reached, reached + missed),
        "share_of_missions_that_missed_no_goal": _ratio(len(reports) - missed, len(reports)),
        "unavoidable_contacts": dict(Counter(contacts).most_common()),
        "results": dict(Counter(result.cause.value for r in reports for result in r.results).most_common()),
        "localization": {
            "share_unsure_while_right": time_share("right_but_unsure", "right"),
            "share_wrong_while_localized": time_share("localized_but_wrong", "localized"),
            "share_wrong_where_no_sensor_could_tell": time_share("wrong_out_of_reach", "localized"),
            "share_in_95_percent_ellipse": time_share("in_ellipse", "stated"),
        },
        "hours": round(seconds / 3600, 4),
        "kilometres": round(sum(report.metres for report in reports) / 1000, 4),
        "cpu_hours": round(cpu_time / 3600, 5),
        "times_real_time": _ratio(seconds, cpu_time),
        "failures": {name: str(breach) for name, breach in breaches.items()},
    }


def _ratio(part: float, whole: float) -> float | None:
    return round(part / whole, 4) if whole else None
