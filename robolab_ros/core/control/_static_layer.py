"""The map as the driver meets it, as in Nav2's static layer: the obstacles in it that no sensor shows."""

import math

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._seen_space import in_view
from robolab_ros.core.control.job import NO_POINTS
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.perception.mapped_obstacles import MappedObstacles
from robolab_ros.core.perception.observations import Observation

_PERIOD = 0.25  # s between two updates
_MARGINS = 0.03, 0.3  # m; the least and the most that are kept for the pose's uncertainty
_LARGEST_DRIFT = 0.1  # m or rad from scan to scan; more is the localizer changing its mind


class StaticLayer:
    """Points are in odom. While the robot is lost, only those stay that its lidar was looking through."""

    def __init__(self) -> None:
        self.frame: Pose | None = None  # the map's pose in odom; None while the robot is lost
        self.deviation = 0.0  # m; of the robot's position on the map
        self.points: Floats = NO_POINTS
        self.walls: Floats = NO_POINTS  # all of the map's surfaces nearby, seen or not
        self._mapped: MappedObstacles | None = None
        self._last: Observation | None = None
        self._frame_before: Pose | None = None
        self._margin = _MARGINS[0]

    @property
    def wanted_margin(self) -> float:
        """Two standard deviations (m), within limits."""
        return min(max(2 * self.deviation, _MARGINS[0]), _MARGINS[1])

    @property
    def is_lost(self) -> bool:
        return self._mapped is not None and self.frame is None

    def set_map(self, grid: Grid) -> None:
        self._mapped = MappedObstacles(grid)

    def forget(self) -> None:
        self.points, self.walls, self._last = NO_POINTS, NO_POINTS, None

    def drift(self, pose: Pose) -> Pose | None:
        """How the world has moved in odom since the last call, as the localizer has found, if it has."""
        before, self._frame_before = self._frame_before, self.frame
        if before is None or self.frame is None or before == self.frame:
            return None
        drift = self.frame @ before.inverse()
        return drift if max(pose.distance_to(drift @ pose), abs(drift.yaw)) < _LARGEST_DRIFT else None

    def update(self, scan: Observation, seen: Floats, settings: DriverParameters) -> None:
        """`seen` (n, 2) is all that the sensors have shown, this scan included."""
        last = self._last
        if self._mapped is None or not settings.obey_map:
            self.forget()
        elif self.frame is None and last:
            visible = in_view(last.pose.inverse().apply(self.points), last.beams)
            self.points, self.walls, self._last = self.points[visible], NO_POINTS, None
        elif self.frame is not None and not 0 <= scan.stamp - (last.stamp if last else -math.inf) < _PERIOD:
            self._last, self.walls = scan, self._mapped.walls(self.frame, scan.pose, settings.window)
            edges, outward = self._mapped.unseen(
                self.frame, scan.pose, settings.window, seen, self.wanted_margin
            )
            if self.wanted_margin > self._margin:  # a margin that grew over the robot would trap it
                gap = settings.body.distance(scan.pose.inverse().apply(edges)).min(initial=math.inf)
                self._margin = max(self._margin, float(gap) - 2 * settings.safety_margin)
            self._margin = min(self._margin, self.wanted_margin)
            self.points = edges + self._margin * outward
