"""Which of the circles that the lidar has shown is the bucket, and where it stands."""

import math
from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter

_BELIEVED, _CERTAIN = 2.0, 8.0  # sightings
_NEWEST_WEIGHT = 0.35  # the odometry drifts, so old sightings count less
_MISS_PENALTY = 0.2  # sightings taken off for each scan from close by that does not show it


@dataclass(frozen=True)
class BucketParameters(Parameters):
    """The bucket's size, and its place if that is known."""

    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    goal: tuple[float, ...] = parameter((), "The bucket's x and y, if they are known", "m", fixed=True)
    bucket_radius: float = parameter(0.13, "Radius of the bucket", "m", 0.01, 2.0)
    radius_tolerance: float = parameter(0.045, "How far a circle's radius may be from that", "m", 0.001, 2.0)
    sight: float = parameter(
        1.6, "How near the bucket must be to be told from a box", "m", 0.1, 100.0, fixed=True
    )


@dataclass
class _Candidate:
    circle: Floats  # x, y, radius
    sightings: float = 0.0
    given: bool = False


class BucketFinder:
    """Decides which of the circles that the lidar has seen is the bucket."""

    def __init__(self, settings: BucketParameters) -> None:
        self.settings = settings
        given = np.array([*settings.goal[:2], settings.bucket_radius])
        self._candidates = [_Candidate(given, _BELIEVED, given=True)] if settings.goal else []

    @property
    def bucket(self) -> Floats | None:
        """Its x, y and radius, once there is reason to believe in it."""
        best = self._best()
        return best.circle if best and best.sightings >= _BELIEVED else None

    @property
    def certain(self) -> bool:
        best = self._best()
        return best is not None and (best.given or best.sightings >= _CERTAIN / 2)

    def reject(self) -> None:
        """What was taken for the bucket is something else."""
        self._candidates = [candidate for candidate in self._candidates if candidate is not self._best()]

    def see(self, circles: Floats, pose: Pose) -> None:
        """Take one scan's circles (n, 3), in the frame of the robot's pose."""
        settings = self.settings
        for candidate in self._candidates:
            if not candidate.given and pose.distance_to(candidate.circle) < settings.sight / 2:
                candidate.sightings -= _MISS_PENALTY
        # Where its place is given, any round thing there is the bucket.
        tolerance = settings.bucket_radius if settings.goal else settings.radius_tolerance
        for circle in circles[np.abs(circles[:, 2] - settings.bucket_radius) <= tolerance]:
            same = [
                c
                for c in self._candidates
                if math.dist(c.circle[:2], circle[:2]) < 2 * settings.bucket_radius
            ]
            if not same and not settings.goal:
                self._candidates.append(_Candidate(circle.copy(), 1.0))
            for candidate in same[:1]:
                candidate.circle = candidate.circle + _NEWEST_WEIGHT * (circle - candidate.circle)
                candidate.sightings = min(candidate.sightings + 1 + _MISS_PENALTY, _CERTAIN)
        self._candidates = [candidate for candidate in self._candidates if candidate.sightings > 0][-100:]

    def _best(self) -> _Candidate | None:
        return max(self._candidates, key=lambda candidate: candidate.sightings, default=None)
