"""Fixes from three coloured posts, which a camera sees one after another as the robot turns."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kalman_filter import Fix
from robolab_ros.core.odometry.triangulation import triangulate, trilaterate
from robolab_ros.core.parameters import Parameters, parameter

COLOURS = ("red", "green", "blue")

_ENOUGH = 5  # sightings of a beacon that stays in view
_SCALE_DEVIATION = 0.02  # of odometry's turns, before the beacons have shown any
_SIGHTING_DEVIATION = 0.005  # rad
_SWERVE = 0.05  # deviation of odometry's position, for each metre since a fix
_NEW_VIEW = 0.3  # rad
_ROUNDS = 30
_SETTLED = 1e-9  # rad


@dataclass(frozen=True)
class BeaconParameters(Parameters):
    """Where the coloured beacons stand, and how they give a fix."""

    red: tuple[float, ...] = parameter((), "The red beacon's x and y in the map", "m", -1e7, 1e7)
    green: tuple[float, ...] = parameter((), "The green one's", "m", -1e7, 1e7)
    blue: tuple[float, ...] = parameter((), "The blue one's", "m", -1e7, 1e7)
    method: str = parameter(
        "triangulation",
        "A pose from bearings, or a position from widths",
        choices=("triangulation", "trilateration"),
    )
    beacon_radius: float = parameter(0.05, "Trilateration: radius of the posts", "m", 0.001, 10.0)
    bearing_deviation: float = parameter(0.025, "Error of a bearing, the wheels' included", "rad", 1e-5, 1.0)
    width_deviation: float = parameter(0.006, "Trilateration: error of a post's width", "rad", 1e-5, 1.0)
    max_dilution: float = parameter(5.0, "Larger lets fixes come nearer to the beacons' circle", "", 0.5, 1e3)
    max_travel: float = parameter(
        1.5, "Sightings from further back along the way are forgotten", "radii", 0.0, 100.0
    )
    max_age: float = parameter(15.0, "So are older ones", "s", 0.1, 3600.0)
    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    with_heading: bool = parameter(False, "Trilateration: add the heading that the bearings give from there")
    between_fixes: bool = parameter(
        False, "After a fix, give the heading from any one beacon that is in view"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for colour in COLOURS:
            if len(getattr(self, colour)) != 2:
                raise InputError(f"{colour} must be that beacon's [x, y], not {list(getattr(self, colour))}")
        if len({self.red, self.green, self.blue}) < 3:
            raise InputError("two beacons stand in the same place")

    @property
    def places(self) -> Floats:
        return np.array([self.red, self.green, self.blue])


class Sighting(NamedTuple):
    """One beacon in one camera image."""

    ray: Pose  # the camera's place, facing the beacon's middle; in the odom frame
    width: float  # rad from one side of the beacon to the other


class _Kept(NamedTuple):
    stamp: float
    base: Pose
    sighting: Sighting
    turned: float  # rad that odometry has counted in all


class _Known(NamedTuple):
    """Where the last fix, and the headings since, have put the robot."""

    fix: Fix
    base: Pose  # in the odom frame, at the fix
    odom_in_map: Pose


class BeaconSurvey:
    """Gathers sightings until it has all three beacons. Odometry ties them together as the robot moves."""

    def __init__(self, parameters: BeaconParameters) -> None:
        self.parameters = parameters
        self._kept: dict[str, deque[_Kept]] = {colour: deque(maxlen=4 * _ENOUGH) for colour in COLOURS}
        self.turn_scale = (
            1.0  # the true turn over odometry's, as the beacons' passing through the image shows
        )
        self._scale_weight = _SCALE_DEVIATION**-2
        self._turned, self._yaw = 0.0, 0.0
        self._known: _Known | None = None
        self._images = 0  # with a beacon in them, since the last fix of any kind
        self._turned_at_fix = 0.0

    @property
    def missing(self) -> list[str]:
        return [colour for colour in COLOURS if not self._kept[colour]]

    def look(self, stamp: float, base: Pose, sightings: Mapping[str, Sighting]) -> Fix | None:
        """Take one image's sightings by colour, with the base's pose in the odom frame.

        Raises JobFailed when the three give no sound fix. Either way they are then used up.
        """
        settings = self.parameters
        self._turned, self._yaw = self._turned + wrap_angle(base.yaw - self._yaw), base.yaw
        reach = settings.max_travel * settings.robot_radius
        for colour, kept in self._kept.items():
            while kept and (
                abs(stamp - kept[0].stamp) > settings.max_age or base.distance_to(kept[0].base) > reach
            ):
                kept.popleft()
            if colour in sightings:
                kept.append(_Kept(stamp, base, sightings[colour], self._turned))
        if self.missing or any(len(self._kept[colour]) < _ENOUGH for colour in sightings):
            return self._heading(stamp, base, sightings) if settings.between_fixes else None
        seen = [list(self._kept[colour]) for colour in COLOURS]
        for kept in self._kept.values():
            kept.clear()
        self._learn_turn_scale(seen, base, self._solve(seen, base)[0])
        pose, covariance = self._solve(seen, base)
        self._known, self._images = _Known(Fix(stamp, pose, covariance), base, pose @ base.inverse()), 0
        self._turned_at_fix = self._turned
        if settings.method == "triangulation" or settings.with_heading:
            return Fix(stamp, pose, covariance)
        return Fix.position(stamp, pose.position, covariance[:2, :2])

    def _heading(self, stamp: float, base: Pose, sightings: Mapping[str, Sighting]) -> Fix | None:
        """Wheels lose the heading long before the place, and from a known place one beacon tells it.

        Such fixes share that place's error, so it takes a few images or a turn to give another.
        """
        settings, known = self.parameters, self._known
        if not (known and sightings) or abs(stamp - known.fix.stamp) > settings.max_age:
            return None
        self._images += 1
        if self._images < _ENOUGH and abs(self._turned - self._turned_at_fix) < _NEW_VIEW:
            return None
        self._images, self._turned_at_fix = 0, self._turned
        colour, sighting = next(iter(sightings.items()))
        ray, place = known.odom_in_map @ sighting.ray, getattr(settings, colour)
        pose = known.odom_in_map @ base @ Pose(yaw=ray.bearing_to(place))
        self._known = known._replace(odom_in_map=pose @ base.inverse())
        aside = known.fix.covariance[:2, :2].trace() / 2 + (_SWERVE * base.distance_to(known.base)) ** 2
        return Fix.heading(
            stamp, pose.yaw, settings.bearing_deviation**2 + aside / ray.distance_to(place) ** 2
        )

    def _ray(self, kept: _Kept, base: Pose) -> Pose:
        """A sighting's ray in the frame of the base as it is now."""
        missed = Pose(yaw=(self.turn_scale - 1) * (kept.turned - self._turned))
        return base.to(kept.base) @ missed @ kept.base.to(kept.sighting.ray)

    def _solve(self, seen: list[list[_Kept]], base: Pose) -> tuple[Pose, Floats]:
        settings, rays = self.parameters, [_mean([self._ray(each, base) for each in kept]) for kept in seen]
        if settings.method == "triangulation":
            return self._by_bearings(rays)
        position, spread = self._by_widths(
            rays, np.array([np.mean([each.sighting.width for each in kept]) for kept in seen])
        )
        # From there, each beacon's direction less its bearing is the heading.
        x, y = (settings.places - position).T
        yaw = float(np.angle(np.exp(1j * (np.arctan2(y, x) - [ray.yaw for ray in rays])).sum()))
        by_position = np.vstack([np.eye(2), np.mean([y, -x] / (x * x + y * y), axis=1)])
        covariance = by_position @ spread @ by_position.T + np.diag([0, 0, settings.bearing_deviation**2 / 3])
        return Pose(float(position[0]), float(position[1]), yaw), covariance

    def _learn_turn_scale(self, seen: list[list[_Kept]], base: Pose, pose: Pose) -> None:
        """If odometry misjudges turns, the rays to a beacon swing round as it crosses the image."""
        weight = pull = 0.0
        for kept, place in zip(seen, self.parameters.places, strict=True):
            misses = np.array([(pose @ self._ray(each, base)).bearing_to(place) for each in kept])
            turns = np.array([each.turned for each in kept])
            turns = (turns - turns.mean()) / _SIGHTING_DEVIATION
            weight, pull = weight + turns @ turns, pull + turns @ misses / _SIGHTING_DEVIATION
        self._scale_weight += weight
        self.turn_scale += float(pull / self._scale_weight)

    def _by_bearings(self, rays: list[Pose]) -> tuple[Pose, Floats]:
        """ToTal wants all rays from one place. So each beacon is moved as far as its ray is, to the base.

        Which way that is in the map depends on the heading, which a few rounds settle.
        """
        settings, starts, bearings = self.parameters, [ray[:2] for ray in rays], [ray.yaw for ray in rays]
        limits = settings.bearing_deviation, settings.max_dilution
        pose, _ = triangulate(settings.places, bearings, *limits)
        for _ in range(_ROUNDS):
            yaw = pose.yaw
            pose, covariance = triangulate(settings.places - Pose(yaw=yaw).apply(starts), bearings, *limits)
            if abs(wrap_angle(pose.yaw - yaw)) < _SETTLED:
                return pose, covariance
        raise JobFailed("the beacons were seen from places too far apart")

    def _by_widths(self, rays: list[Pose], widths: Floats) -> tuple[Floats, Floats]:
        settings = self.parameters
        reaches = settings.beacon_radius / np.sin(widths / 2)
        distances = np.array(
            [math.hypot(*(ray @ Pose(far))[:2]) for ray, far in zip(rays, reaches, strict=True)]
        )
        deviations = reaches * settings.width_deviation / widths
        position, covariance = trilaterate(settings.places, distances, deviations)
        if (np.abs(np.linalg.norm(settings.places - position, axis=1) - distances) > 4 * deviations).any():
            raise JobFailed("the beacons' widths fit no place; is one partly hidden, or beacon_radius wrong?")
        return position, covariance


def _mean(rays: list[Pose]) -> Pose:
    """Rays from places near one another all pass through the beacon, and so, very nearly, does their mean."""
    x, y, yaws = np.transpose(rays)
    return Pose(float(x.mean()), float(y.mean()), float(np.angle(np.exp(1j * yaws).sum())))
