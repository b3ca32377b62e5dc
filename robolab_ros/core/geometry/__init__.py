"""Poses, segments, polygons and fences in the plane."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.geometry.fence_store import FenceStore
    from robolab_ros.core.geometry.fences import Fences
    from robolab_ros.core.geometry.fencing import cut_beams, keepout_mask
    from robolab_ros.core.geometry.footprint import Footprint, FootprintParameters
    from robolab_ros.core.geometry.frames import FrameTree, TransformMissing
    from robolab_ros.core.geometry.polygons import (
        convex_hull,
        gift_wrap,
        is_convex,
        polygons_of,
        signed_area,
        triangulate,
    )
    from robolab_ros.core.geometry.pose import Pose, wrap_angle
    from robolab_ros.core.geometry.segments import (
        cast_fan,
        edges,
        lengths_along,
        nearest_on_segments,
        ray_hit,
        spaced_points,
        without_repeats,
    )
    from robolab_ros.core.geometry.transform import Transform
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "FenceStore",
    "Fences",
    "Footprint",
    "FootprintParameters",
    "FrameTree",
    "Pose",
    "Transform",
    "TransformMissing",
    "cast_fan",
    "convex_hull",
    "cut_beams",
    "edges",
    "gift_wrap",
    "is_convex",
    "keepout_mask",
    "lengths_along",
    "nearest_on_segments",
    "polygons_of",
    "ray_hit",
    "signed_area",
    "spaced_points",
    "triangulate",
    "without_repeats",
    "wrap_angle",
]
