"""Publishes the segments, circles and openings in each scan."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan, PointCloud2
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception.lines import LineParameters, Shapes, extract_shapes
from robolab_ros.core.perception.openings import Opening, OpeningParameters, find_openings
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.openings import to_openings
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions
from robolab_ros.ros.tf import TfListener

_ARROW = np.array([(0.0, -0.5), (0.25, 0.0), (0.0, 0.5)])  # in widths of the opening
_RIM = np.array([(math.cos(turn), math.sin(turn)) for turn in np.arange(24) * math.tau / 24])


@dataclass(frozen=True)
class ExtractorParameters(Parameters):
    base_frame: str = parameter("base_link", "Frame of the results; if empty, the scan's own, without TF")
    seed: int = parameter(0, "Seed of RANSAC's draws", low=0, fixed=True)
    odom_frame: str = parameter("odom", "Frame that does not jump, for deskewing; it may be missing")


class LineExtractorNode(BaseNode):
    executable = "line_extractor"
    extractor = Declared(ExtractorParameters)
    lines = Declared(LineParameters)
    passages = Declared(OpeningParameters)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._tf = TfListener(self)
        self._rng = np.random.default_rng(self.extractor.seed)
        self._segments = self.publisher(PointCloud2, "segments")
        self._circles = self.publisher(PointCloud2, "circles")
        self._openings = self.publisher(PointCloud2, "openings")
        self._markers = self.publisher(MarkerArray, "markers")
        self._scans = ScanReader(self, self._tf, self._on_scan)

    def _on_scan(self, message: LaserScan) -> None:
        frame = self.extractor.base_frame
        if frame:
            beams = self._scans.read(message, frame, self.extractor.odom_frame).beams(
                self.passages.robot_radius
            )
        else:
            beams = convert.from_scan(message).beams()
        header = self.header(frame or message.header.frame_id, message.header.stamp)
        shapes = extract_shapes(beams, self.lines, self._rng)
        self._segments.publish(convert.to_table(_segment_columns(shapes), header))
        self._circles.publish(convert.to_table(_circle_columns(shapes), header))
        self.health.activity = f"segments: {len(shapes.segments)}, circles: {len(shapes.circles)}"
        if self._openings.get_subscription_count() or self._markers.get_subscription_count():
            openings = find_openings(beams, shapes.segments, self.passages)
            self._openings.publish(to_openings(openings, header))
            if self._markers.get_subscription_count():
                self._show(header, shapes, openings)

    def _show(self, header: Header, shapes: Shapes, openings: list[Opening]) -> None:
        rims = edges((circle[:2] + circle[2] * _RIM for circle in shapes.circles), closed=True)
        arrows = edges(opening.pose.apply(opening.width * _ARROW) for opening in openings)
        markers = [
            self._marker(header, "segments", shapes.segments, (0.1, 0.5, 0.9)),
            self._marker(header, "circles", rims, (1.0, 0.5, 0.05)),
            self._marker(header, "openings", arrows, (0.1, 0.7, 0.3)),
        ]
        self._markers.publish(MarkerArray(markers=markers))

    def _marker(self, header: Header, name: str, segments: Floats, rgb: tuple[float, ...]) -> Marker:
        marker = Marker(header=header, ns=name, type=Marker.LINE_LIST)
        marker.action = Marker.ADD if len(segments) else Marker.DELETE
        marker.color, marker.scale.x = ColorRGBA(r=rgb[0], g=rgb[1], b=rgb[2], a=1.0), 0.02
        marker.points = [convert.to_point(point) for point in segments.reshape(-1, 2).tolist()]
        return marker


def _segment_columns(shapes: Shapes) -> dict[str, Any]:
    return {
        **dict(zip(("x1", "y1", "x2", "y2"), shapes.segments.T, strict=True)),
        "offset_sigma": shapes.offset_sigmas,
        "angle_sigma": shapes.angle_sigmas,
        "variance1": shapes.covariances[:, 0, 0],
        "variance2": shapes.covariances[:, 1, 1],
        "covariance": shapes.covariances[:, 0, 1],
        "points": shapes.counts,
    }


def _circle_columns(shapes: Shapes) -> dict[str, Any]:
    x, y, radius = shapes.circles.T
    return {
        "x": x,
        "y": y,
        "radius": radius,
        "radius_sigma": shapes.radius_sigmas,
        "evidence": shapes.evidence,
    }


main = LineExtractorNode.main
