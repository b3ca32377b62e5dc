"""Success is to find the beacon of the option `colour`, and then to stay near it, facing it, for a minute."""

import math
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.scenery import parse_colour
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.run import Run

_FOLLOW_FOR = 60.0  # s without a break
_NEAR = 8.0  # radii from the robot's centre to the beacon's side
_FACING = 0.6  # rad


class ColourTrack(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        colour = str(run.options.get("colour", "red"))
        self._beacons = [b for b in run.world.beacons if math.dist(b.colour, parse_colour(colour)) < 0.3]
        if not self._beacons:
            raise InputError(f"this world has no {colour} beacon to follow")
        self._found, self._since = math.inf, 0.0

    def verdict(self) -> Verdict | None:
        run = self.run
        places = [(beacon.position(run.time), beacon.radius) for beacon in self._beacons]
        near = _NEAR * run.robot.radius
        if any(
            run.pose.distance_to(at) - size < near and abs(run.pose.bearing_to(at)) < _FACING
            for at, size in places
        ):
            self._found = min(self._found, run.time)
        else:
            self._since = run.time
        if run.time - self._since >= _FOLLOW_FOR:
            return Verdict(True, f"found the beacon and followed it for {_FOLLOW_FOR:.0f} s")
        return super().verdict()

    def figures(self) -> dict[str, Any]:
        return {"found_after": round(self._found, 2)} if self._found < math.inf else {}


RULE = ColourTrack
