"""Success is to find the robot, say so, and keep it for a stretch. Saying so of a wrong pose fails.

A pose is wrong if a robot that drove by it would miss its goal.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseArray
from std_msgs.msg import Bool

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._driving import HEADING_TOLERANCE, goal_tolerance
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert

_MOST_CLOUDS = 200


class Cloud(NamedTuple):
    time: float
    poses: Floats  # (n, 3)
    truth: Pose


class Localization(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self._found: tuple[float, float] | None = None  # s, and m driven, when it last became sure
        self._errors: list[float] = []  # m, since then
        self._estimates = 0
        self.clouds: list[Cloud] = []  # until then
        recorder.watch(Bool, "localized", self._on_localized, latched=True)
        recorder.watch(PoseArray, "particles", self._on_cloud)

    def verdict(self) -> Verdict | None:
        run = self.run
        fresh, self._estimates = len(run.estimate) > self._estimates, len(run.estimate)
        if self._found and fresh:
            error = run.truth.at(run.estimate.times[-1]).to(run.estimate.at(math.inf))
            self._errors.append(math.hypot(error.x, error.y))
            if self._errors[-1] > goal_tolerance(run):
                return Verdict(False, f"it was sure of a place {self._errors[-1]:.2f} m from the true one")
            if abs(error.yaw) > HEADING_TOLERANCE:
                return Verdict(False, f"it was sure of a heading {abs(error.yaw):.2f} rad from the true one")
            time, distance = self._found
            if run.distance - distance >= run.options.get("distance", 5.0):
                found = f"found after {time:.1f} s and {distance:.2f} m"
                return Verdict(True, f"{found}, then never more than {max(self._errors):.3f} m off")
        return super().verdict()

    def at_time_limit(self) -> Verdict:
        return (
            super().at_time_limit() if self._found else Verdict(False, "it was still lost at the time limit")
        )

    def figures(self) -> dict[str, Any]:
        if not (self._found and self._errors):
            return {}
        return {
            "found_time": round(self._found[0], 2),
            "found_distance": round(self._found[1], 3),
            "rms_error": round(math.sqrt(np.mean(np.square(self._errors))), 4),
            "worst_error": round(max(self._errors), 4),
        }

    def _on_localized(self, message: Bool) -> None:
        if not message.data:
            self._found, self._errors = None, []
        elif not self._found:
            self._found = self.run.time, self.run.distance

    def _on_cloud(self, message: PoseArray) -> None:
        if len(self.clouds) < 3 or not self._found:
            kept = self.clouds[::2] if len(self.clouds) >= _MOST_CLOUDS else self.clouds
            self.clouds = [*kept, self.to_cloud(message)]

    def to_cloud(self, message: PoseArray) -> Cloud:
        time = self.run.time_of(convert.seconds(message.header.stamp))
        poses = np.array([convert.from_pose(pose) for pose in message.poses]).reshape(-1, 3)
        return Cloud(time, poses, self.run.truth.at(time) if self.run.truth else self.run.world.start)


RULE = Localization
