"""A battery that drains as the robot drives, and charges while it stands on the dock's contacts."""

import math

from robolab_ros.core.battery import Battery
from robolab_ros.core.dock import DockShape
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.robot import Base

_IDLE_SHARE = 0.25  # of the power at top speed, for the computer and the lidar
_CONTACTS_REACH, _CONTACTS_ANGLE = 0.025, math.radians(5)  # m and rad round the docked pose


class SimulatedBattery:
    def __init__(self, battery: Battery, dock: Pose | None, base: Base) -> None:
        self.level, self.plugged_in = battery.level, False
        self.docked_pose = dock @ DockShape().docked_pose(base.body) if dock else None
        self._battery, self._base = battery, base

    def step(self, duration: float, pose: Pose, velocity: Velocity) -> None:
        off = self.docked_pose.to(pose) if self.docked_pose else Pose(math.inf)
        self.plugged_in = math.hypot(off.x, off.y) <= _CONTACTS_REACH and abs(off.yaw) <= _CONTACTS_ANGLE
        effort = max(map(abs, velocity.wheels(self._base.wheel_separation))) / self._base.max_speed
        drain = (_IDLE_SHARE + (1 - _IDLE_SHARE) * effort) / self._battery.driving_time
        rate = 1 / self._battery.charging_time if self.plugged_in else -drain
        self.level = min(max(self.level + rate * duration, 0.0), 1.0)
