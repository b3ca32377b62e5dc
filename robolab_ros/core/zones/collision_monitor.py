"""Zones round the body that stop or slow the robot while something is in them, as in Nav2."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.observations import Observation

_APPROACH_STEP = 0.1  # s


@dataclass(frozen=True)
class ZoneAction(Parameters):
    action_type: str = parameter("stop", "What it does", choices=("stop", "slowdown", "limit", "approach"))
    min_points: int = parameter(4, "Returns in the zone that set it off", "", 1)
    slowdown_ratio: float = parameter(0.5, "slowdown: the share of the velocity that is left", "", 0.0, 1.0)
    linear_limit: float = parameter(0.5, "limit: top speed", "m/s", 0.0)
    angular_limit: float = parameter(0.5, "limit: top turn rate", "rad/s", 0.0)
    time_before_collision: float = parameter(2.0, "approach: time that it keeps in hand", "s", 0.0, 60.0)


@dataclass(frozen=True)
class ZoneShape:
    """An outline in the base frame, for the velocities within two ranges."""

    outline: Footprint | None  # None is the body
    forward: tuple[float, float] = (-math.inf, math.inf)  # m/s
    turn: tuple[float, float] = (-math.inf, math.inf)  # rad/s

    def suits(self, velocity: Velocity) -> bool:
        return all(
            low <= part <= high for part, (low, high) in zip(velocity, (self.forward, self.turn), strict=True)
        )


@dataclass(frozen=True)
class Zone:
    name: str
    action: ZoneAction
    shapes: tuple[ZoneShape, ...]  # the first that suits the velocity counts; if none does, all do

    def share(self, wanted: Velocity, points: Floats, body: Footprint) -> float:
        """How much of the velocity it allows, with these returns (n, 2) in the base frame."""
        shapes = [shape for shape in self.shapes if shape.suits(wanted)][:1] or self.shapes
        return min(self._share(wanted, points, shape.outline or body) for shape in shapes)

    def _share(self, wanted: Velocity, points: Floats, outline: Footprint) -> float:
        action = self.action
        horizon = action.time_before_collision if action.action_type == "approach" else 0.0
        points = points[np.hypot(*points.T) <= outline.circumscribed_radius + abs(wanted.forward) * horizon]
        if len(points) < action.min_points:
            return 1.0
        times = np.arange(0.0, horizon + 1e-9, _APPROACH_STEP)
        seen = np.array([Pose().advance(*wanted.scaled(time)).inverse().apply(points) for time in times])
        set_off = np.count_nonzero(outline.distance(seen) < 0, axis=1) >= action.min_points
        if not set_off.any():
            return 1.0
        if action.action_type == "limit":
            tops = zip(wanted, (action.linear_limit, action.angular_limit), strict=True)
            return min([1.0, *(top / abs(part) for part, top in tops if part)])
        if action.action_type == "approach":
            return float(times[set_off.argmax()] / horizon) if horizon else 0.0
        return action.slowdown_ratio if action.action_type == "slowdown" else 0.0


class CollisionMonitor:
    """It goes by each sensor's newest returns alone. Poses are in the odom frame."""

    def __init__(self, zones: Sequence[Zone] = ()) -> None:
        self.zones = zones
        self.hold: Outcome | None = None  # set if a zone allowed nothing of the last velocity
        self._returns: dict[str, Floats] = {}

    def observe(self, observation: Observation) -> None:
        if self.zones and observation.kind != "bumper":  # a bumper never says that the thing has gone
            self._returns[observation.source] = observation.pose.apply(observation.beams.points)

    def forget(self) -> None:
        self._returns = {}

    def limited(self, wanted: Velocity, pose: Pose, settings: DriverParameters) -> Velocity:
        """The same arc, as fast as every zone allows."""
        self.hold = None
        if not (self.zones and self._returns):
            return wanted
        wanted = settings.within_speed(wanted)
        points = pose.inverse().apply(np.concatenate(list(self._returns.values())))
        share, name = min((zone.share(wanted, points, settings.body), zone.name) for zone in self.zones)
        if not share and wanted != STOP:
            self.hold = Outcome(Cause.STOP_ZONE, f"something is in the zone {name}")
        return wanted.scaled(share)
