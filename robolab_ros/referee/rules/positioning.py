"""Success is to drive the route with each correction at least halving plain odometry's worst error."""

import math
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Verdict
from robolab_ros.referee.rules.waypoints import Waypoints
from robolab_ros.referee.run import Run, Track
from robolab_ros.ros.messages import convert

# Each is published on NAME/pose.
ESTIMATES = ("gps_and_compass", "gps_only", "compass_only", "triangulation", "trilateration", "floor_grid")
_FURTHEST = 3.0  # radii, however bad plain odometry is. A compass alone cannot bound the position.
_MOST_TURNED = 0.3  # rad


class Positioning(Waypoints):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.tracks = {"odometry": run.odometry, **{name: Track() for name in ESTIMATES}}
        self.cells = Track()
        for name in ESTIMATES:
            recorder.watch(PoseWithCovarianceStamped, f"{name}/pose", partial(self._take, self.tracks[name]))
        recorder.watch(PoseStamped, "cell_pose", partial(self._take, self.cells))

    def verdict(self) -> Verdict | None:
        verdict = super().verdict()
        if not (verdict and verdict.success):
            return verdict
        worst = {name: np.max(self.errors(name), axis=1, initial=0) for name in self.tracks}
        for name in ESTIMATES:
            if not self.tracks[name]:
                return Verdict(False, f"there was no estimate on {name}/pose")
            away, turned = worst[name]
            if turned > _MOST_TURNED or (name != "compass_only" and away > _FURTHEST * self.run.robot.radius):
                return Verdict(False, f"{name} was up to {away:.3f} m and {turned:.2f} rad off")
        plain, (most, name) = worst["odometry"][0], max((worst[name][0], name) for name in ESTIMATES)
        if most > plain / 2:
            return Verdict(False, f"{name} was up to {most:.3f} m off, over half of odometry's {plain:.3f} m")
        return Verdict(True, f"plain odometry was up to {plain:.3f} m off, with fixes {most:.3f} m")

    def figures(self) -> dict[str, Any]:
        errors = {}
        for name in filter(self.tracks.get, self.tracks):
            away, turned = self.errors(name)
            errors[name] = {
                "rms": round(math.sqrt(np.mean(away**2)), 4),
                "worst": round(away.max(), 4),
                "worst_by_thirds": [round(part.max(initial=0), 4) for part in np.array_split(away, 3)],
                "worst_heading": round(turned.max(), 4),
            }
        return {**super().figures(), "errors": errors}

    def _take(self, track: Track, message: Any) -> None:
        pose = convert.from_pose(getattr(message.pose, "pose", message.pose))
        track.add(self.run.time_of(convert.seconds(message.header.stamp)), pose)

    def errors(self, name: str) -> Floats:
        """Of position (m) and of heading (rad): (2, n)."""
        track, truth = self.tracks[name], self.run.truth
        if not truth:
            return np.zeros((2, len(track)))
        known = track.times <= self.run.time + 1e-6
        off = track.poses - np.reshape([truth.at(time) for time in track.times], (-1, 3))
        return known * np.array([np.hypot(off[:, 0], off[:, 1]), np.abs(wrap_angle(off[:, 2]))])


RULE = Positioning
