"""Rigid transforms in space, as TF holds them. Sensors are mounted in 3D even where robots are not."""

import math
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w


class Transform(NamedTuple):
    """A frame's place in its parent. It composes with `@`, as a Pose does."""

    translation: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def from_pose(cls, pose: Pose, z: float = 0.0, roll: float = 0.0, pitch: float = 0.0) -> "Transform":
        rotation = (0.0, 0.0, math.sin(pose.yaw / 2), math.cos(pose.yaw / 2))
        if roll or pitch:
            rotation = _product(rotation, (0.0, math.sin(pitch / 2), 0.0, math.cos(pitch / 2)))
            rotation = _product(rotation, (math.sin(roll / 2), 0.0, 0.0, math.cos(roll / 2)))
        return cls((float(pose.x), float(pose.y), float(z)), rotation)

    def __matmul__(self, child: "Transform") -> "Transform":
        (x, y, z), (dx, dy, dz) = self.translation, _rotate(self.rotation, child.translation)
        return Transform((x + dx, y + dy, z + dz), _product(self.rotation, child.rotation))

    def inverse(self) -> "Transform":
        (x, y, z), (i, j, k, w) = self
        back = (-i, -j, -k, w)
        return Transform(_rotate(back, (-x, -y, -z)), back)

    def interpolate(self, other: "Transform", share: float) -> "Transform":
        """That share of the way to the other, turning at a steady rate the short way round."""
        x, y, z = (a + share * (b - a) for a, b in zip(self.translation, other.translation, strict=True))
        i, j, k, w = _product(self.inverse().rotation, other.rotation)
        sine = math.sqrt(i * i + j * j + k * k)
        half = math.copysign(math.atan2(sine, abs(w)), w) * share
        scale = math.sin(half) / sine if sine else 0.0
        part = (i * scale, j * scale, k * scale, math.cos(half))
        return Transform((x, y, z), _product(self.rotation, part))

    @property
    def pose(self) -> Pose:
        """The view from above: the position, and where the x axis points."""
        (x, y, _), (i, j, k, w) = self
        return Pose(x, y, math.atan2(2 * (w * k + i * j), 1 - 2 * (j * j + k * k)))

    @property
    def plane(self) -> Floats:
        """The child's x and y axes, seen from above, as rows: `points @ plane` turns or mirrors points."""
        return np.array([_rotate(self.rotation, axis)[:2] for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))])


def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    (ax, ay, az, aw), (bx, by, bz, bw) = a, b
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )


def _rotate(rotation: Quaternion, vector: Vector) -> Vector:
    (i, j, k, w), (x, y, z) = rotation, vector
    tx, ty, tz = 2 * (j * z - k * y), 2 * (k * x - i * z), 2 * (i * y - j * x)
    return (x + w * tx + j * tz - k * ty, y + w * ty + k * tx - i * tz, z + w * tz + i * ty - j * tx)
