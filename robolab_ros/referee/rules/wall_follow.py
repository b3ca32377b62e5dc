"""Success is a full lap of the first wall that the robot meets, close to it and on the chosen hand."""

from typing import Any

from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._boundaries import clearance_of, free_floor, rings_of
from robolab_ros.referee.rules._lap import Lap
from robolab_ros.referee.run import Run

_MET, _LOST = 0.4, 1.0  # radii from the line that keeps the clearance; further off, infrared loses the wall


class WallFollow(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self._hand = run.options.get("hand", "right")
        rings = rings_of(free_floor(run, clearance_of(run, "wall_follow")))
        self._rings = rings if self._hand == "right" else [ring.reverse() for ring in rings]
        self._lap: Lap | None = None

    def verdict(self) -> Verdict | None:
        pose, radius = self.run.pose, self.run.robot.radius
        if self._lap is None and self.run.state != "seek":
            self._lap = Lap.begin(self._rings, pose, _MET * radius)
        if self._lap:
            self._lap.follow(pose)
            if self._lap.widest > _LOST * radius:
                return Verdict(False, f"left the wall at ({pose.x:.2f}, {pose.y:.2f})")
            if self._lap.laps <= -0.5:
                return Verdict(False, f"the wall is not on the {self._hand} hand")
            if self._lap.laps >= 1:
                return Verdict(True, f"a full lap with the wall on the {self._hand} hand")
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        return self._lap.figures() if self._lap else {}


RULE = WallFollow
