"""The odometry that the localizer follows: without its jumps, and corrected by the scans if need be."""

import math

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.lidar_odometry import LidarOdometry
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.scan import Beams

_POOR_FIT, _GOOD_FIT = 0.65, 0.8  # shares of returns on walls at which lidar odometry starts and stops


class OdometryInput:
    def __init__(self) -> None:
        self.fault = ""  # what was wrong with the last step, if anything
        self.other_steps: list[Pose] = []  # a jump that was left out, in case it was real
        self.by_scans = False  # scan matching fixed the last step in every direction
        self._jumps = OdometryJumpDetector()
        self._lidar: LidarOdometry | None = None
        self._last: tuple[Pose, Pose] | None = None  # the last reading, and what was made of it

    def update(self, reading: Pose, beams: Beams, stamp: float) -> Pose:
        """The pose to follow. It goes on through a jump at constant velocity."""
        jumps, (last_reading, pose) = self._jumps, self._last or (reading, reading)
        step, self.fault, self.other_steps, self.by_scans = jumps.step(stamp, reading), "", [], False
        if step is None:
            (x, y, yaw), self.other_steps = jumps.last_jump, [jumps.last_jump]
            self.fault = f"odometry jumped by {math.hypot(x, y):.2f} m and {abs(yaw):.2f} rad"
            pose = pose @ jumps.expected
        elif self._lidar:
            step, self.by_scans = self._lidar.step(beams, step, stamp)
            pose = pose @ step
        else:
            pose = reading if pose is last_reading else pose @ step
        self._last = reading, pose
        return pose

    def note_fit(self, on_walls: float) -> None:
        """Where the map explains little, what it lacks can still show how the robot moves."""
        if on_walls > _GOOD_FIT:
            self._lidar = None
        elif on_walls < _POOR_FIT and not self._lidar:
            self._lidar = LidarOdometry()
