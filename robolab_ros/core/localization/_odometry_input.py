"""The odometry that the localizer follows: without its jumps, and corrected by the scans if need be."""

import math

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.lidar_odometry import LidarOdometry
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.scan import Beams

_POOR_FIT, _GOOD_FIT = 0.65, 0.8  # shares of returns on walls at which lidar odometry starts and stops
_SPINNING = 0.5  # share of the wheels' step that the scans fall short of
_DOUBT = 15  # scans that must bear doubted wheels out


class OdometryInput:
    def __init__(self) -> None:
        self.fault = ""  # what was wrong with the last step, if anything
        self.other_steps: list[Pose] = []  # a jump that was left out, in case it was real
        self.by_scans = False  # scan matching fixed the last step in every direction
        self.slip = 0.0  # m by which doubted wheels spun in the last step
        self._doubted_for = 0  # scans
        self._jumps = OdometryJumpDetector()
        self._lidar: LidarOdometry | None = None
        self._last: tuple[Pose, Pose] | None = None  # the last reading, and what was made of it

    def update(self, reading: Pose, beams: Beams, stamp: float) -> Pose:
        """The pose to follow. It goes on through a jump at constant velocity."""
        jumps, (last_reading, pose) = self._jumps, self._last or (reading, reading)
        step, self.fault, self.other_steps, self.by_scans = jumps.step(stamp, reading), "", [], False
        self.slip = 0.0
        if step is None:
            (x, y, yaw), self.other_steps = jumps.last_jump, [jumps.last_jump]
            self.fault = f"odometry jumped by {math.hypot(x, y):.2f} m and {abs(yaw):.2f} rad"
            pose = pose @ jumps.expected
        elif self._lidar:
            by_wheels, (step, self.by_scans) = step, self._lidar.step(beams, step, stamp)
            short = math.hypot(by_wheels.x, by_wheels.y) * _SPINNING - math.hypot(step.x, step.y)
            self.slip = by_wheels.distance_to(step) if self._doubted_for and short > 0 else 0.0
            pose = pose @ step
        else:
            pose = reading if pose is last_reading else pose @ step
        self._last = reading, pose
        return pose

    def note_fit(self, on_walls: float, held_back: bool) -> None:
        """Where the map explains little, what it lacks can still show how the robot moves.

        Where the matches hold the pose back, the last scans tell spinning wheels from a fault of the map.
        """
        self._doubted_for = _DOUBT if held_back or self.slip else max(self._doubted_for - 1, 0)
        if on_walls > _GOOD_FIT and not self._doubted_for:
            self._lidar = None
        elif (on_walls < _POOR_FIT or held_back) and not self._lidar:
            self._lidar = LidarOdometry()
