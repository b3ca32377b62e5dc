"""Success is every chair at a desk of its own, and those that were there already untouched."""

from typing import Any

from geometry_msgs.msg import PoseArray
from std_msgs.msg import Bool

from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.sensors import beside

TOLERANCE = 0.15  # m


class Chairs(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.homes = ChairParameters(desks=run.options["desks"]).homes
        self.tracks = [[chair] for chair in run.world.chairs]
        self._holding, self._grips = False, 0
        self._closed = False
        recorder.watch(PoseArray, "ground_truth/chairs", self._on_chairs, latched=True)
        recorder.watch(PoseArray, "chairs", latched=True)
        for gripper in run.robot.sensors_of("gripper"):
            recorder.watch(Bool, gripper.topic, lambda message: setattr(self, "_holding", message.data))
            recorder.watch(Bool, beside(gripper.topic, "close"), self._on_close)

    def verdict(self) -> Verdict | None:
        for first, *later in self.tracks:
            if later and self._error(first) <= TOLERANCE:
                return Verdict(False, f"moved the chair that was home at ({first.x:.1f}, {first.y:.1f})")
        if not (self.run.state.startswith("done") and self.run.standing_for):
            return super().verdict()
        if self._holding:
            return Verdict(False, "said that it was done with a chair in its grip")
        for chair in (
            track[-1] for track in self.tracks
        ):  # no two chairs fit within the tolerance of one desk
            if self._error(chair) > TOLERANCE:
                return Verdict(
                    False,
                    f"left a chair at ({chair.x:.1f}, {chair.y:.1f}), {self._error(chair):.2f} m from a desk",
                )
        worst = max((self._error(track[-1]) for track in self.tracks), default=0.0)
        return Verdict(True, f"all {len(self.tracks)} chairs are home, within {worst:.2f} m")

    def figures(self) -> dict[str, Any]:
        return {
            "chair_errors": [round(self._error(track[-1]), 3) for track in self.tracks],
            "chairs_moved": sum(len(track) > 1 for track in self.tracks),
            "grips": self._grips,
        }

    def _error(self, chair: Pose) -> float:
        return min((home.distance_to(chair) for home in self.homes), default=1e9)

    def _on_chairs(self, message: PoseArray) -> None:
        for track, pose in zip(self.tracks, map(convert.from_pose, message.poses), strict=False):
            if track[-1].distance_to(pose) > 1e-3:
                track.append(pose)

    def _on_close(self, message: Bool) -> None:
        self._grips += message.data and not self._closed
        self._closed = message.data


RULE = Chairs
