"""Success is to be sure of the right pose: from nothing, and again after being told a wrong one."""

import math
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import Bool

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert

_NEAR, _ALIGNED = 1.0, 0.2  # radii, rad
_HELD = 3.0  # s for which it must be sure and right
_FAR = 4.0  # radii
_LONGEST_WRONG = 15.0  # s on end for which it may be sure and far off


class RangeLocalization(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.wrong_poses: list[Pose] = []
        self._took: list[float] = []  # s, for each search that has succeeded
        self._sure = False
        self.began = self._wrong_at = self._plausible_at = self._sure_and_wrong = self._miss = 0.0
        recorder.watch(Bool, "localized", lambda message: setattr(self, "_sure", message.data), latched=True)
        recorder.watch(PoseWithCovarianceStamped, "initialpose", self._on_wrong_pose)

    def verdict(self) -> Verdict | None:
        run = self.run
        self._compare()
        if self._sure_and_wrong > _LONGEST_WRONG:
            return Verdict(False, f"was sure of a wrong pose for {_LONGEST_WRONG:.0f} s")
        if len(self._took) < len(self.wrong_poses):
            return Verdict(False, "was sure of its pose before it was right")
        if len(self._took) == len(self.wrong_poses) and run.time - self._wrong_at >= _HELD:
            self._took.append(round(self._wrong_at - self.began, 2))
            if self.wrong_poses:
                return Verdict(True, "found itself in {:.0f} s, and again in {:.0f} s".format(*self._took))
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        return {
            "found_after": self._took,
            "sure_and_wrong": round(self._sure_and_wrong, 2),
            "miss": round(self._miss, 4),
        }

    def _on_wrong_pose(self, message: PoseWithCovarianceStamped) -> None:
        self.wrong_poses.append(convert.from_pose(message.pose.pose))
        self.began = self._wrong_at = self.run.time

    def _compare(self) -> None:
        run, right, far = self.run, False, False
        if self._sure and run.estimate:
            stamp = float(run.estimate.times[-1])
            off = run.truth.at(stamp).to(run.estimate.at(stamp))
            self._miss = math.hypot(off.x, off.y)
            right = self._miss <= _NEAR * run.robot.radius and abs(off.yaw) <= _ALIGNED
            far = self._miss > _FAR * run.robot.radius
        self._wrong_at = self._wrong_at if right else run.time
        self._plausible_at = self._plausible_at if far else run.time
        self._sure_and_wrong = max(self._sure_and_wrong, run.time - self._plausible_at)


RULE = RangeLocalization
