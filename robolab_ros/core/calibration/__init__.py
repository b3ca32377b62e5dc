"""The odometry's scale and the lidar's mount and timing, from an ordinary drive."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.calibration.calibration import Calibration, Calibrator, Estimate, OdometryError
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["Calibration", "Calibrator", "Estimate", "OdometryError"]
