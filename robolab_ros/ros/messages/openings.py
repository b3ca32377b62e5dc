"""Openings as a table: a row for each, a column for each field of `Opening`."""

import numpy as np
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.openings import Kind, Opening
from robolab_ros.ros.messages import convert


def to_openings(openings: list[Opening], header: Header) -> PointCloud2:
    """Openings as a point cloud with one point for each, and a field for each attribute."""
    columns = np.array(openings, float).reshape(-1, len(Opening._fields)).T
    return convert.to_table(dict(zip(Opening._fields, columns, strict=True)), header)


def from_openings(message: PointCloud2, frame: Pose = Pose()) -> list[Opening]:
    """`frame` is where the message's frame lies in the one wanted."""
    openings = []
    for kind, x, y, heading, *widths in convert.from_table(message, Opening._fields).tolist():
        if kind not in list(Kind):
            raise InputError(f"there is no kind of opening with the number {kind:g}")
        openings.append(Opening(Kind(int(kind)), *frame @ Pose(x, y, heading), *widths))
    return openings
