"""How honest a stack is about its pose, in seconds of simulated time."""

import bisect
from dataclasses import dataclass

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.soak.stack import Estimate

_NEAR, _FAR = 0.2, 0.5  # m
_ELLIPSE = 5.991  # the squared Mahalanobis distance within which 95% of a planar Gaussian lie


@dataclass
class PoseScores:
    right: float = 0.0  # within 0.2 m
    right_but_unsure: float = 0.0  # and not called localized
    localized: float = 0.0
    localized_but_wrong: float = 0.0  # over 0.5 m off
    wrong_out_of_reach: float = 0.0  # localized and wrong, with no mapped surface that a lidar could reach
    stated: float = 0.0  # localized, with a covariance
    in_ellipse: float = 0.0  # and the truth within its 95% ellipse

    def add(self, seconds: float, error: float, localized: bool, in_ellipse: bool | None) -> None:
        self.right += seconds * (error <= _NEAR)
        self.right_but_unsure += seconds * (error <= _NEAR and not localized)
        if localized:
            self.localized += seconds
            self.localized_but_wrong += seconds * (error > _FAR)
            self.stated += seconds * (in_ellipse is not None)
            self.in_ellipse += seconds * bool(in_ellipse)


def is_in_ellipse(estimate: Estimate, times: list[float], track: list[Pose]) -> bool:
    """Whether the true position at the estimate's time was. The track has at least two poses."""
    after = bisect.bisect(times, estimate.time, 1, len(times) - 1)
    share = (estimate.time - times[after - 1]) / (times[after] - times[after - 1])
    truth = track[after - 1].interpolate(track[after], min(max(share, 0.0), 1.0))
    x, y = truth.x - estimate.pose.x, truth.y - estimate.pose.y
    (xx, xy), (_, yy) = estimate.covariance.tolist()
    return bool(yy * x * x - 2 * xy * x * y + xx * y * y < _ELLIPSE * (xx * yy - xy * xy))
