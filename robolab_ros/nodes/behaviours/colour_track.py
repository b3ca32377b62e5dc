"""Finds a coloured object with the camera, and follows it."""

from typing import Any

import numpy as np
from sensor_msgs.msg import Image

from robolab_ros.core.behaviours.colour_track import ColourTrack, ColourTrackParameters, Sighting, locate
from robolab_ros.core.behaviours.textbook_colour_track import RedCounts, ThreeZoneTrack, count_red
from robolab_ros.core.perception.blobs import BlobParameters, find_blobs
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import SILENCE
from robolab_ros.ros.behaviours.nearby import NearbyNode
from robolab_ros.ros.messages.images import from_image
from robolab_ros.ros.qos import SENSOR


class ColourTrackNode(NearbyNode):
    executable = "colour_track"
    limits = Declared(ColourTrackParameters)
    blobs = Declared(BlobParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._camera = self.needed_sensors("camera")[0]
        self._place: tuple[float, float] | None = None
        self._red = (0, 0, 0)
        if self.limits.steering == "textbook":
            self.machine = ThreeZoneTrack(self.limits)
        else:
            self.machine = ColourTrack(self.limits, np.random.default_rng(self.limits.seed))
        self.subscribe(Image, self._camera.topic, self._on_image, SENSOR, timeout=SILENCE)
        self._unplaced: tuple[Any, ...] | None = None  # the latest image's blob, size and stamp

    def sense(self) -> Sighting | RedCounts:
        if self.limits.steering == "textbook":
            return RedCounts(*self._red, self.nearby())
        if self._unplaced:
            blob, rows, columns, stamp = self._unplaced
            self._place, self._unplaced = (
                locate(blob, rows, columns, self._camera, self.odometry_at(stamp)),
                None,
            )
        return Sighting(self._place, self.pose_in(self.frames.odom_frame), self.nearby())

    def _on_image(self, message: Image) -> None:
        if self.limits.steering == "textbook":
            self._red = count_red(from_image(message))
            return
        blobs = find_blobs(from_image(message), self.limits.colour, self.blobs)
        self._place = None
        self._unplaced = (blobs[0], message.height, message.width, message.header.stamp) if blobs else None


main = ColourTrackNode.main
