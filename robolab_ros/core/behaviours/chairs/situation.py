"""What the parts of the mission share: what is sensed, what is ordered, and what is known of the room."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.chair import CHAIR_RADIUS
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.perception.chairs import CHAIR_EXTENT, Tags, find_legs
from robolab_ros.core.scan import Beams

_VIEWS_KEPT = 40
_VIEW_SPACING = 0.3  # m of travel, or rad of turn, between the scans that are remembered
_VIEW_REACH = 2.5  # m


class Look(NamedTuple):
    """One camera image, in the map frame."""

    eye: Pose
    field_of_view: float
    tags: Tags


class Sweep(NamedTuple):
    """One scan, and the robot's pose in the map when it was taken."""

    pose: Pose
    beams: Beams

    @property
    def points(self) -> Floats:
        return self.pose.apply(self.beams.points)

    @property
    def legs(self) -> Floats:
        return self.pose.apply(find_legs(self.beams.points, self.beams.origin))


class ChairSenses(NamedTuple):
    """What the chair mission senses."""

    pose: Pose  # in the map
    look: Look
    sweep: Sweep
    holding: bool  # the gripper has something
    driving: bool  # a driver is busy with the last trip
    arrived: bool  # it got there


@dataclass(frozen=True, eq=False)
class Trip:
    """A goal for a driver: for the one that allows for a chair, if loaded."""

    x: float
    y: float
    heading: float | None = None
    loaded: bool = False


@dataclass
class Orders:
    """What the mission wants besides wheel speeds."""

    trip: Trip | None = None
    pan: float = 0.0
    grip: bool = False


@dataclass
class Situation:
    """What the steps of the chair mission share."""

    settings: ChairParameters
    grid: Grid
    orders: Orders = field(default_factory=Orders)
    chair: Floats | None = None  # the middle of the chair in hand, in the map
    load: Floats | None = None  # and in the base frame, while it is gripped

    def __post_init__(self) -> None:
        cells = ndimage.distance_transform_edt(np.pad(self.grid.free, 1))
        self._clearances = (cells - 0.5) * self.grid.resolution
        self._views: deque[tuple[Pose, Floats]] = deque(maxlen=_VIEWS_KEPT)

    def room_on_map(self, places: Floats) -> Floats:
        """How far each place (n, 2) is from what the map shows as not free."""
        columns, rows = self.grid.to_grid(places).T + 0.5
        return ndimage.map_coordinates(self._clearances, [rows, columns], order=1)

    def remember(self, sweep: Sweep) -> None:
        """Keep what was near lately, because the laser sees only ahead."""
        step = self._views[-1][0].to(sweep.pose) if self._views else Pose(math.inf)
        if max(map(abs, step)) > _VIEW_SPACING:
            points = self.others(sweep)
            self._views.append(
                (sweep.pose, points[np.hypot(*(points - sweep.pose.position).T) < _VIEW_REACH])
            )

    def take(self, pose: Pose, load: Floats) -> None:
        """The chair is gripped: it is no longer where it was seen."""
        self.chair, self.load = pose.apply(load), load
        self._views = deque(((at, _without(points, self.chair)) for at, points in self._views), _VIEWS_KEPT)

    def chair_at(self, pose: Pose) -> Floats | None:
        return self.chair if self.load is None else pose.apply(self.load)

    def others(self, sweep: Sweep) -> Floats:
        """The returns in the map frame, without those from the chair in hand."""
        return _without(sweep.points, self.chair_at(sweep.pose))

    def room(self, places: Floats, sweep: Sweep, *, remembered: bool = False) -> Floats:
        """How far each place is from the map's obstacles and the scan's, and perhaps from earlier scans'."""
        points = np.vstack([self.others(sweep), *(points for _, points in self._views if remembered)])
        on_map = self.room_on_map(places)
        return np.minimum(on_map, cKDTree(points).query(places)[0]) if len(points) else on_map

    def gaps(self, poses: list[Pose], sweep: Sweep, *, remembered: bool = False) -> Floats:
        """The clearance of the robot and its load at each pose."""
        places, radii = [pose.position for pose in poses], [self.settings.robot_radius]
        if self.load is not None:
            places += [pose.apply(self.load) for pose in poses]
            radii.append(CHAIR_RADIUS)
        room = self.room(np.array(places), sweep, remembered=remembered).reshape(len(radii), -1)
        return (room - np.array(radii)[:, None]).min(axis=0)


def _without(points: Floats, chair: Floats | None) -> Floats:
    return points if chair is None else points[np.hypot(*(points - chair).T) > CHAIR_EXTENT]
