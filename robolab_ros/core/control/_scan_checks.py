"""What the lidars tell besides obstacles: where they are blind, where someone could hide, and wheel slip."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.controller import CommandTiming
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.perception.blind_sectors import BlindSectors
from robolab_ros.core.perception.observations import Coverage, Observation
from robolab_ros.core.perception.occlusions import CRAWL, occluding_edges, speed_past
from robolab_ros.core.perception.wheel_slip import SlipDetector

_AHEAD = 0.6  # rad; all the floor that a robot drives onto has passed through so much to each side
_SCAN_PERIOD = 0.2  # s; the longest, as long as only one scan has come


class Slip(NamedTuple):
    since: Pose  # the odometry when the robot was already caught
    direction: Velocity  # in which the wheels have spun, scaled to a metre of the body's rim


class ScanChecks:
    def __init__(self) -> None:
        self.slip: Slip | None = None  # until someone takes it
        self._blind = defaultdict[str, BlindSectors](BlindSectors)
        self._slips = defaultdict[str, SlipDetector](SlipDetector)
        self._edges: dict[str, Floats] = {}  # in odom
        self._periods: dict[str, tuple[float, float]] = {}  # s; each lidar's last stamp, and its period

    @property
    def blind(self) -> list[Coverage]:
        return [sector for finder in self._blind.values() for sector in finder.sectors]

    @property
    def blindness_ahead(self) -> Outcome | None:
        """Why it must not drive forward, if a sector hides floor that it would drive onto."""
        ahead = (sector for sector in self.blind if abs(sector.sensor.yaw) < sector.width / 2 + _AHEAD)
        return next((Outcome(Cause.NO_SENSOR, sector.reason) for sector in ahead), None)

    @property
    def test_turn(self) -> float:
        """The turn (rad) that would show whether a lidar is really blind."""
        return next((finder.test_turn for finder in self._blind.values() if finder.sectors), 0.0)

    def observe(self, scan: Observation, walls: Floats, settings: DriverParameters) -> Observation:
        """The scan, in which the blind beams tell nothing. `walls` (n, 2) are the map's."""
        source, pose = scan.source, scan.pose
        if (blind := self._blind[source].observe(scan, walls)).any():
            scan = replace(scan, beams=scan.beams.without(blind))
        if claimed := self._slips[source].observe(scan.beams, pose, walls, settings.body.is_disc):
            spun = Velocity(claimed.x, 0.0 if settings.body.is_disc else claimed.yaw)
            length = max(abs(spun.forward) + abs(spun.turn) * settings.robot_radius, 1e-9)
            self.slip = Slip(pose @ claimed.inverse(), spun.scaled(1 / length))
        before = self._periods.get(source, (-math.inf, 0.0))[0]
        self._periods[source] = scan.stamp, min(abs(scan.stamp - before), _SCAN_PERIOD)
        if settings.hidden_walker_speed and settings.max_speed > CRAWL:
            self._edges[source] = pose.apply(occluding_edges(scan.beams))
        return scan

    @property
    def scan_period(self) -> float:
        """Seconds; that of the slowest lidar."""
        return max((period for _, period in self._periods.values()), default=_SCAN_PERIOD)

    def speed_limit(self, route: Floats, settings: DriverParameters, timing: CommandTiming) -> float:
        """For what could come out of a blind sector, or from behind an edge beside the route."""
        if self.blind:
            return CRAWL
        if not (settings.hidden_walker_speed and self._edges):
            return math.inf
        edges, body = np.vstack(list(self._edges.values())), (settings.front, settings.half_width)
        reaction = self.scan_period + timing.delay + timing.lateness
        return speed_past(edges, route, body, settings.hidden_walker_speed, reaction, settings)
