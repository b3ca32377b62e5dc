"""Success is to stop at a light. Menotaxis must hold its bearing too, and two laps of the light will do."""

import math
from typing import Any

import numpy as np

from robolab_ros.core.behaviours.homing import HomingParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_AT_LIGHT = 3.0  # radii
_HELD = math.radians(15)
_LEAST_SHARE_HELD = 0.9  # of the time from first taking up the bearing, detours and shade aside


class Homing(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        if not run.world.lights:
            raise InputError("this world has no light to home in on")
        self._asked = HomingParameters.pick(run.options)
        self._errors: list[float] = []
        self._direction, self._swept = math.nan, 0.0  # of the light, while the bearing is held

    def verdict(self) -> Verdict | None:
        run, menotaxis = self.run, self._asked.taxis == "menotaxis"
        if menotaxis and self._distance > _AT_LIGHT * run.robot.radius:
            self._follow_bearing()
        stopped = run.state.startswith("done") and run.standing_for
        if not stopped and abs(self._swept) < 2 * math.tau:
            return super().verdict()
        if stopped and self._distance > _AT_LIGHT * run.robot.radius:
            return Verdict(False, f"stopped {self._distance:.2f} m from the light")
        if not menotaxis:
            return Verdict(True, f"reached the light by {self._asked.taxis}")
        held = float(np.mean(np.abs(self._errors or [math.pi]) <= _HELD))
        return Verdict(
            held >= _LEAST_SHARE_HELD, f"held the light's bearing within 15 degrees {held:.0%} of the time"
        )

    def figures(self) -> dict[str, Any]:
        figures = {"from_light": round(self._distance, 3)}
        if self._errors:
            figures["bearing_error"] = round(math.sqrt(np.mean(np.square(self._errors))), 4)
        return figures

    @property
    def _light(self) -> tuple[float, float]:
        return min(((light.x, light.y) for light in self.run.world.lights), key=self.run.pose.distance_to)

    @property
    def _distance(self) -> float:
        return self.run.pose.distance_to(self._light)

    def _follow_bearing(self) -> None:
        bearing = self.run.pose.bearing_to(self._light)
        error, direction = wrap_angle(bearing - self._asked.bearing), self.run.pose.yaw + bearing
        if self.run.state in ("hold", "turn") and (self._errors or abs(error) < _HELD):
            self._swept += wrap_angle(direction - self._direction) if self._errors else 0.0
            self._errors.append(error)
        self._direction = direction


RULE = Homing
