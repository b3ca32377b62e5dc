"""Camera images in, fixes out: from a red, a green and a blue post whose places are known."""

import math
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from sensor_msgs.msg import CameraInfo, Image

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.beacons import COLOURS, BeaconParameters, BeaconSurvey, Sighting
from robolab_ros.core.perception.blobs import Blob, BlobParameters, find_blobs
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fixes import to_estimate
from robolab_ros.ros.messages.images import from_image
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.tf import TfListener


class BeaconsNode(BaseNode):
    executable = "beacons"
    settings = Declared(BeaconParameters)
    blobs = Declared(BlobParameters)
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._survey = BeaconSurvey(self.settings)
        self._lens: CameraInfo | None = None
        self._tf = TfListener(self)
        self._fixes = self.publisher(PoseWithCovarianceStamped, "pose_fix")
        self.subscribe(CameraInfo, "camera/camera_info", self._on_lens, SENSOR, required=True)
        self.subscribe(
            Image, "camera/image_color", self._tf.message_filter("image", self._on_image), SENSOR, timeout=2.0
        )

    def on_parameters(self) -> None:
        self._survey.parameters = self.settings

    def on_time_jump(self) -> None:
        self._survey = BeaconSurvey(self.settings)

    def _on_lens(self, message: CameraInfo) -> None:
        if not (message.width and 0 < message.k[0] < math.inf and math.isfinite(message.k[2])):
            raise InputError("the camera is not calibrated: it needs a width, a focal length and a centre")
        self._lens = message

    def _on_image(self, message: Image) -> None:
        image, stamp, frames, lens = from_image(message), message.header.stamp, self.frames, self._lens
        if lens is None:
            return
        if lens.width != message.width:
            raise InputError(f"the image is {message.width} pixels wide, but camera_info says {lens.width}")
        base = self._tf.pose(frames.odom_frame, frames.base_frame, stamp)
        camera = base @ _facing(self._tf.transform(frames.base_frame, message.header.frame_id, stamp))
        sightings = {}
        for colour in COLOURS:
            blobs = find_blobs(image, colour, self.blobs)
            if blobs and not blobs[0].cut_off(message.width):
                sightings[colour] = _sighting(blobs[0], camera, lens)
        try:
            fix = self._survey.look(convert.seconds(stamp), base, sightings)
        except JobFailed as error:
            self.health.problem("fix", f"no fix: {error}", seconds=3)
            return
        self.health.activity = f"looking for {', '.join(self._survey.missing) or 'a better view'}"
        if fix:
            self._fixes.publish(to_estimate(fix.pose, fix.covariance, self.header(frames.map_frame, stamp)))


def _facing(mount: Transform) -> Pose:
    """A level camera looks along its frame's x axis, or along z if that is an optical frame, with y down."""
    origin, ahead = mount.translation, (mount @ Transform((0.0, 0.0, 1.0))).translation
    if abs(ahead[2] - origin[2]) > 0.7:
        return mount.pose
    return Pose(origin[0], origin[1], math.atan2(ahead[1] - origin[1], ahead[0] - origin[0]))


def _sighting(blob: Blob, camera: Pose, lens: CameraInfo) -> Sighting:
    focal, middle = lens.k[0], lens.k[2]
    left, right = (math.atan((middle - column) / focal) for column in (blob.left - 0.5, blob.right + 0.5))
    return Sighting(camera @ Pose(yaw=(left + right) / 2), left - right)


main = BeaconsNode.main
