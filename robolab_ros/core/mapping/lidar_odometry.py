"""Odometry from the scans: the front end of SLAM alone, for a localizer whose map explains little."""

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping._scan_matcher import ScanMatcher
from robolab_ros.core.mapping.slam import SlamParameters
from robolab_ros.core.scan import Beams

_MIN_FIT = 0.5  # share of a scan's points that must lie on what the last scans saw
_MAX_DEVIATION = 0.04  # m that a match may leave open in any direction


class LidarOdometry:
    def __init__(self) -> None:
        p = SlamParameters()
        self._matcher = ScanMatcher(p.match_range, p.keyframe_distance, p.keyframe_turn, p.odometry_error)

    def step(self, beams: Beams, by_wheels: Pose, stamp: float) -> tuple[Pose, bool]:
        """The step since the last scan, and whether the scans alone fix it, unlike in a bare corridor."""
        matcher, before = self._matcher, self._matcher.pose
        matcher.add(beams, by_wheels, stamp=stamp)
        if matcher.last_fit < _MIN_FIT:
            return by_wheels, False
        return before.to(matcher.pose), bool(np.linalg.eigvalsh(matcher.information)[0] > _MAX_DEVIATION**-2)
