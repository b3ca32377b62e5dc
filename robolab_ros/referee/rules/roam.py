"""Success is to keep moving until the time is up."""

from robolab_ros.referee.rules import Rule, Verdict

_LONGEST_HALT = 30.0  # s
_LEAST_PACE = 0.25  # of top speed, on average


class Roam(Rule):
    def verdict(self) -> Verdict | None:
        if self.run.standing_for > _LONGEST_HALT:
            return Verdict(False, f"stood still for {_LONGEST_HALT:.0f} s")
        return super().verdict()

    def at_time_limit(self) -> Verdict:
        run = self.run
        if run.distance < _LEAST_PACE * run.robot.base.max_speed * run.time:
            return Verdict(False, f"drove only {run.distance:.1f} m in {run.time:.0f} s")
        return Verdict(True, f"roamed {run.distance:.1f} m and touched nothing")


RULE = Roam
