"""Which filled shapes on the map the lidar looks through, such as a painted stairwell or a glass booth.

They would speak against the true pose, and for any at which some other thing lies on them. Thin walls
always count: where beams pass one, it is more often the pose or the plan that is wrong.
"""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jit import kernel
from robolab_ros.core.localization.distance_field import BLOCK, VISIBILITY, Placement, to_cells
from robolab_ros.core.localization.measurement_model import SURE_REACH, MeasurementModel
from robolab_ros.core.localization.uncertainty import largest_deviation
from robolab_ros.core.perception.beam_lookup import beams_before
from robolab_ros.core.scan import Beams

_STEP = 0.25  # of the visibility for each scan, so that one smeared scan hides no wall
_ROUGHNESS = 1.5  # sigmas by which a return may miss its wall at the true pose


def update_visibility(model: MeasurementModel, pose: Pose, covariance: Floats, beams: Beams) -> None:
    """A wall fades while beams pass all the places where it can be, and comes back when one ends on it."""
    field, free = model.field, beams.ranges * (beams.hit + SURE_REACH * beams.no_return)
    slack = _ROUGHNESS * model.sigma + 2 * largest_deviation(covariance), 2 * math.sqrt(covariance[2, 2])
    lidar, directions = (
        np.array([*pose.apply(beams.origin), pose.yaw]),
        np.ascontiguousarray(beams.directions),
    )
    _update(field.walls, field.placement, lidar, directions, free, beams.hit.copy(), slack, model.sigma)


@kernel
def _update(
    walls: Floats,
    placement: Placement,
    lidar: Floats,
    directions: Floats,
    free: Floats,
    hit: Mask,
    slack: tuple[float, float],
    sigma: float,
) -> None:
    """`slack` is how far off a wall may seem: in metres, and in metres for each metre of distance."""
    (x, y, yaw), scale, count = to_cells(placement, lidar), placement.cells_per_metre, len(free)
    cos, sin, reach = math.cos(yaw) / scale, math.sin(yaw) / scale, free.max() * scale
    near, points, total = np.empty(len(walls), np.int64), np.empty((len(walls), 2)), 0
    for wall in range(len(walls)):
        dx, dy = walls[wall, 0] - x, walls[wall, 1] - y
        if walls[wall, BLOCK] and dx * dx + dy * dy < reach * reach:
            near[total], points[total, 0], points[total, 1] = wall, cos * dx + sin * dy, cos * dy - sin * dx
            total += 1
    spacing = math.hypot(directions[1, 0] - directions[0, 0], directions[1, 1] - directions[0, 1])
    for k, beam in enumerate(beams_before(points[:total], directions)):
        wall, distance = near[k], math.sqrt(points[k, 0] ** 2 + points[k, 1] ** 2)
        radius = slack[0] + slack[1] * distance
        if hit[beam] and abs(free[beam] - distance) < sigma:
            walls[wall, VISIBILITY] = min(walls[wall, VISIBILITY] + _STEP, 1.0)
        elif radius < distance < free[beam] - radius:
            half = math.ceil(radius / distance / max(spacing, 1e-4))
            if (
                half <= beam < count - half - 1
                and free[beam - half : beam + half + 2].min() > distance + radius
            ):
                walls[wall, VISIBILITY] = max(walls[wall, VISIBILITY] - _STEP, 0.0)
