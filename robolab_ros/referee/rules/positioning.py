"""Success is to drive the route with each corrected estimate staying near the truth."""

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
from robolab_ros.ros import convert

# Each is published on NAME/pose. A compass says nothing of the position, so only its heading is judged.
_COLOURS = {
    "gps_and_compass": "#12a150",
    "gps_only": "#0aa5b8",
    "compass_only": "#8a4fd3",
    "triangulation": "#d62839",
    "trilateration": "#e056b4",
    "floor_grid": "#7a5230",
}
_PLAIN = "#f28c00"
_FURTHEST = 3.0  # radii; the beacons give only one fix for each leg of the route
_MOST_TURNED = 0.3  # rad


class Positioning(Waypoints):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self._tracks = {"odometry": run.odometry, **{name: Track() for name in _COLOURS}}
        self._cells = Track()
        for name in _COLOURS:
            recorder.watch(PoseWithCovarianceStamped, f"{name}/pose", partial(self._take, self._tracks[name]))
        recorder.watch(PoseStamped, "cell_pose", partial(self._take, self._cells))

    def verdict(self) -> Verdict | None:
        verdict = super().verdict()
        if not (verdict and verdict.success):
            return verdict
        worst = {name: np.max(self._errors(name), axis=1, initial=0) for name in self._tracks}
        for name in _COLOURS:
            if not self._tracks[name]:
                return Verdict(False, f"there was no estimate on {name}/pose")
            away, turned = worst[name]
            if turned > _MOST_TURNED or (name != "compass_only" and away > _FURTHEST * self.run.robot.radius):
                return Verdict(False, f"{name} was up to {away:.3f} m and {turned:.2f} rad off")
        most = max(worst[name][0] for name in _COLOURS if name != "compass_only")
        return Verdict(
            True, f"plain odometry was up to {worst['odometry'][0]:.3f} m off, with fixes {most:.3f} m"
        )

    def figures(self) -> dict[str, Any]:
        errors = {}
        for name in filter(self._tracks.get, self._tracks):
            away, turned = self._errors(name)
            errors[name] = {
                "rms": round(math.sqrt(np.mean(away**2)), 4),
                "worst": round(away.max(), 4),
                "worst_by_thirds": [round(part.max(initial=0), 4) for part in np.array_split(away, 3)],
                "worst_heading": round(turned.max(), 4),
            }
        return {**super().figures(), "errors": errors}

    def draw(self, axes: Any) -> None:
        """Under the world go the errors over time, and a small view of each estimate."""
        super().draw(axes)
        for index, (name, colour) in enumerate(_COLOURS.items()):
            view = axes.inset_axes([index % 3 * 0.44 - 0.04, -0.56 - index // 3 * 0.44, 0.42, 0.38])
            view.plot(*self.run.truth.points.T, color="#0b63ce", lw=3, alpha=0.25)
            view.plot(*self._tracks[name].points.T, color=colour, lw=0.8)
            if name == "floor_grid":
                view.plot(*self._cells.points.T, "s", color=colour, ms=2, alpha=0.4)
            worst = np.max(self._errors(name)[0], initial=0)
            view.set(aspect="equal", xticks=[], yticks=[])
            view.set_title(
                f"{name.replace('_', ' ')}: {100 * worst:.1f} cm at worst", fontsize=9, color=colour
            )
        for row, label in enumerate(("position error (m)", "heading error (rad)")):
            chart = axes.inset_axes([0.04 + row * 0.68, -1.55, 0.54, 0.48], yscale="log", xlabel="time (s)")
            for name, colour in {**_COLOURS, "odometry": _PLAIN}.items():
                chart.plot(*_peaks(self._tracks[name].times, self._errors(name)[row]), color=colour, lw=1.2)
            chart.set(ylabel=label, ylim=(1e-3, None))

    def _take(self, track: Track, message: Any) -> None:
        pose = convert.from_pose(getattr(message.pose, "pose", message.pose))
        track.add(self.run.time_of(convert.seconds(message.header.stamp)), pose)

    def _errors(self, name: str) -> Floats:
        """Of position (m) and of heading (rad): (2, n)."""
        track, truth = self._tracks[name], self.run.truth
        if not truth:
            return np.zeros((2, len(track)))
        known = track.times <= self.run.time + 1e-6
        off = track.poses - np.reshape([truth.at(time) for time in track.times], (-1, 3))
        return known * np.array([np.hypot(off[:, 0], off[:, 1]), np.abs(wrap_angle(off[:, 2]))])


def _peaks(times: Floats, errors: Floats, count: int = 60) -> tuple[Floats, Floats]:
    """The largest error in each of so many stretches of time."""
    starts = np.unique(np.arange(count) * len(times) // count) if len(times) else np.array([], int)
    return times[starts], np.maximum.reduceat(errors, starts)


RULE = Positioning
