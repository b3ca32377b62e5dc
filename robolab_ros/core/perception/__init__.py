"""What a scan or an image shows."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.perception.blobs import Blob, BlobParameters, find_blobs, hue_of
    from robolab_ros.core.perception.bumper import Bumper
    from robolab_ros.core.perception.chairs import Tags, find_legs, find_tags, fit_chair, without_chair
    from robolab_ros.core.perception.cloud_slice import CloudSlicer
    from robolab_ros.core.perception.lines import LineParameters, Shapes, extract_shapes
    from robolab_ros.core.perception.observations import Coverage, Observation, cone_scan
    from robolab_ros.core.perception.openings import (
        Corridor,
        Kind,
        Opening,
        OpeningParameters,
        find_corridor,
        find_openings,
    )
    from robolab_ros.core.perception.range_ring import Echo, RingParameters, ring_scan
    from robolab_ros.core.perception.self_filter import SelfFilter
    from robolab_ros.core.perception.textbook_ransac import RansacStep, ransac_steps
    from robolab_ros.core.perception.tracking import Track
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Blob",
    "BlobParameters",
    "Bumper",
    "CloudSlicer",
    "Corridor",
    "Coverage",
    "Echo",
    "Kind",
    "LineParameters",
    "Observation",
    "Opening",
    "OpeningParameters",
    "RansacStep",
    "RingParameters",
    "SelfFilter",
    "Shapes",
    "Tags",
    "Track",
    "cone_scan",
    "extract_shapes",
    "find_blobs",
    "find_corridor",
    "find_legs",
    "find_openings",
    "find_tags",
    "fit_chair",
    "hue_of",
    "ransac_steps",
    "ring_scan",
    "without_chair",
]
