"""Active localization (Fox, Burgard and Thrun, 1998): where a lost robot should go to tell where it is."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import MeasurementModel
from robolab_ros.core.scan import Beams

_BEARINGS = np.arange(-8, 8) * math.tau / 16
_DISTANCES = 4.0, 8.0, 16.0  # robot radii
_CLEARANCE = 1.5  # robot radii to each side of the way
_MOST_HYPOTHESES = 6
_RAYS = np.column_stack([np.cos(angles := np.arange(24) * math.tau / 24), np.sin(angles)])
_DIFFERENT = 3.0  # sigmas between two ranges that a scan tells apart
_WALLS, _NOVELTY = (
    0.1,
    0.3,
)  # what walls in sight and a new place are worth, beside telling all hypotheses apart
_REMEMBERED = 200  # places, in the odometry's frame


class Viewpoints:
    """Chooses among straight ways that are clear in the scan, and free on the map under every hypothesis."""

    def __init__(self) -> None:
        self._visited: deque[Floats] = deque(maxlen=_REMEMBERED)

    def choose(
        self, model: MeasurementModel, poses: Sequence[Pose], beams: Beams, odometry: Pose, radius: float
    ) -> Pose | None:
        """In the base frame, facing along the way there, if there is one. The likeliest pose comes first."""
        if not self._visited or odometry.distance_to(self._visited[-1]) > radius:
            self._visited.append(odometry.position)
        # A hypothesis that odometry has led off the floor would bar every way.
        poses = [poses[0], *(pose for pose in poses[1:] if model.field.is_free(pose.position[None])[0])]
        poses, visited = poses[:_MOST_HYPOTHESES], odometry.inverse().apply(np.array(self._visited))
        reaches = np.full(len(_RAYS), beams.ranges.max())

        def worth(place: Pose) -> float:
            """Where nothing tells, a long way straight on leads to a wall soonest."""
            casts = [model.field.cast(np.array(pose @ place), beams.origin, _RAYS, reaches) for pose in poses]
            ranges = np.minimum(casts, reaches)
            telling = np.mean(np.abs(ranges - ranges[0]) > _DIFFERENT * model.sigma)
            novelty = min(np.hypot(*(visited - place.position).T).min() / (_DISTANCES[-1] * radius), 1.0)
            onward = (1 + math.cos(place.yaw) / 3) * math.hypot(place.x, place.y) / (_DISTANCES[-1] * radius)
            return float(telling + _WALLS * np.isfinite(casts).mean() + _NOVELTY * (novelty + onward))

        places = [Pose(yaw=bearing) @ Pose(radii * radius) for bearing in _BEARINGS for radii in _DISTANCES]
        safe = [p for p in places if _is_clear(p, beams, radius) and _is_free(p, poses, model, radius)]
        return max(safe, key=worth, default=None)


def _is_clear(place: Pose, beams: Beams, radius: float) -> bool:
    """Whether the lidar has looked that way, and seen nothing on the way or just beyond."""
    turn, margin = Pose(yaw=-place.yaw), _CLEARANCE * radius
    seen = turn.apply(beams.directions[beams.hit | beams.no_return])
    ahead, left = turn.apply(beams.ends[beams.hit | beams.too_close]).T
    in_the_way = (ahead > 0) & (ahead < math.hypot(place.x, place.y) + margin) & (np.abs(left) < margin)
    return bool((seen[:, 0] > math.cos(_BEARINGS[1] - _BEARINGS[0])).any() and not in_the_way.any())


def _is_free(place: Pose, poses: Sequence[Pose], model: MeasurementModel, radius: float) -> bool:
    """The map knows what a lidar cannot see, such as a stairwell."""
    ahead = np.arange(radius, math.hypot(place.x, place.y) + _CLEARANCE * radius, model.field.resolution)
    way = Pose(yaw=place.yaw).apply(np.array([(x, y) for x in ahead for y in (-radius, 0.0, radius)]))
    return all(model.field.is_free(pose.apply(way)).all() for pose in poses)
