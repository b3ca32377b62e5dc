"""The map as the driver meets it, as in Nav2's static layer: the obstacles in it that no sensor shows."""

import math

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._seen_space import in_view
from robolab_ros.core.control.job import NO_POINTS
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.perception.mapped_obstacles import MappedObstacles, far_from
from robolab_ros.core.perception.observations import Observation

_PERIOD = 0.25  # s between two updates
_MARGINS = 0.03, 0.3  # m; the least and the most that are kept for the pose's uncertainty
_ELSEWHERE = 1.0  # m
_ON_A_WALL = 0.15  # m
_LARGEST_DRIFT = 0.1  # m or rad from scan to scan; more is the localizer changing its mind


class StaticLayer:
    """Points are in odom.

    While the robot is lost, the localizer's best guess counts if the scan fits it. If not, only those points
    stay that the lidar was looking through, until the guess puts the robot elsewhere.
    """

    def __init__(self) -> None:
        self.frame: Pose | None = None  # the map's pose in odom; None while the robot is lost
        self.guess: Pose | None = None  # the same by a localizer that is lost
        self.deviation = 0.0  # m; of the robot's position on the map
        self.points: Floats = NO_POINTS
        self.walls: Floats = NO_POINTS  # all of the map's surfaces nearby, seen or not
        self._mapped: MappedObstacles | None = None
        self._last: Observation | None = None
        self._frame_before: Pose | None = None
        self._placed_by = Pose()  # the frame from which the points have come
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
            return self.forget()
        if last and 0 <= scan.stamp - last.stamp < _PERIOD and (self.frame or not len(self.walls)):
            return None
        frame = self.frame or self.guess
        walls = self._mapped.walls(frame, scan.pose, settings.window) if frame else NO_POINTS
        self.walls = walls if self.frame else NO_POINTS
        if frame and (self.frame or _fits(scan, walls, settings.window)):
            self._placed_by = frame
            self._last, wanted = scan, self.wanted_margin if self.frame else self._margin
            edges, outward = self._mapped.unseen(frame, scan.pose, settings.window, seen, wanted)
            if wanted > self._margin:  # a margin that grew over the robot would trap it
                gap = settings.body.distance(scan.pose.inverse().apply(edges)).min(initial=math.inf)
                self._margin = max(self._margin, float(gap) - 2 * settings.safety_margin)
            self._margin = min(self._margin, wanted)
            self.points = edges + self._margin * outward
        elif frame and frame.to(scan.pose).distance_to(self._placed_by.to(scan.pose)) > _ELSEWHERE:
            self.points, self._last = NO_POINTS, None
        elif last:
            visible = in_view(last.pose.inverse().apply(self.points), last.beams)
            self.points, self._last = self.points[visible], None
        return None


def _fits(scan: Observation, walls: Floats, reach: float) -> bool:
    """Whether most of the returns within reach (m) lie on the walls."""
    returns = scan.pose.apply(scan.beams.ends[scan.beams.hit & (scan.beams.ranges < reach)])
    return 2 * int(far_from(returns, walls, _ON_A_WALL).sum()) < len(returns)
