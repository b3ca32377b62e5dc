"""The driver's part in docking: the last metre, by the scans or by `detected_dock_pose`."""

from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped

from robolab_ros.core.control.docking import Dock
from robolab_ros.core.dock import DockShape
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.parameters import parameter
from robolab_ros.formats.sites import read_entry
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR


@dataclass(frozen=True)
class DockOptions(DockShape):
    detected_dock_offset: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0), "The docked robot's x, y and yaw, as seen from detected_dock_pose"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.detected_dock_offset) != 3:
            raise InputError("detected_dock_offset must be [x, y, yaw]")


class DriverDocking:
    def __init__(self, node: Any) -> None:
        """The node is a `DriverJobs`."""
        self._node = node
        on_detection = node.tf.message_filter("detected_dock_pose", self._on_detection)
        node.subscribe(PoseStamped, "detected_dock_pose", on_detection, SENSOR)

    def start(self, pose: list[float], job: str = "") -> None:
        """The pose is the docked one, as seen from the robot and as far as it is known."""
        node = self._node
        expected = node.tf.pose(node.frames.odom_frame, node.frames.base_frame) @ read_entry(
            "dock", pose, "the dock's pose"
        )
        node.start_job(Dock(expected, node.dock_options, node.settings.body), job)

    def _on_detection(self, message: PoseStamped) -> None:
        node, header = self._node, message.header
        detected = Transform.from_pose(convert.from_pose(message.pose))
        if isinstance(job := node.driver.job, Dock) and node.jobs.status.running:
            frame = node.tf.transform(node.frames.odom_frame, header.frame_id, header.stamp)
            job.detected((frame @ detected).pose @ Pose(*node.dock_options.detected_dock_offset))
