"""A node's lidar input: deskewed scans, and the reason when they cannot be driven by."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from sensor_msgs.msg import LaserScan

from robolab_ros.core.perception.faulty_beams import FaultyBeamFilter
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.lidar_timing import LidarTiming
from robolab_ros.core.timing.lidar_timing import SweepOptions as SweepOptions
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.tf import TfListener

_MAX_LIDARS = 8  # frames on one topic
_LEARNING_DELAY = 0.02  # s after a scan, by when its command has gone out


@dataclass
class _Lidar:
    timing: LidarTiming
    put: Callable[[LaserScan], None]  # into its own queue, so that no lidar's scan displaces another's
    odometry: PoseHistory | None = None
    beams: FaultyBeamFilter = field(default_factory=FaultyBeamFilter)
    unfiltered: Scan | None = None  # while no beam is faulty, the filter sees a scan after the node has


class ScanReader:
    """Subscribes to a scan topic. The callback gets each message, and `read` makes a Scan of it.

    As under `TfListener.message_filter`, the callback may raise TransformMissing to be called again later.
    Several lidars may share the topic: each frame has its own timing. A node that declares `SweepOptions`
    lets its user choose how scans are deskewed. Diagnostics say when the topic is silent for `timeout` (s).
    """

    def __init__(
        self,
        node: BaseNode,
        tf: TfListener,
        callback: Callable[[LaserScan], object],
        topic: str = "scan",
        timeout: float = 2.0,
    ) -> None:
        self.topic = node.resolve_topic_name(topic)
        self._node, self._tf, self._callback, self._name = node, tf, callback, topic
        self._lidars: dict[str, _Lidar] = {}
        self.subscription = node.subscribe(LaserScan, topic, self._on_message, SENSOR, timeout=timeout)
        self._learning = node.every(_LEARNING_DELAY, self._learn, wall_clock=True)
        self._learning.cancel()
        node.periodic_tasks.append(self._report)
        node.time_jump_hooks.insert(0, self._on_time_jump)

    def read(self, message: LaserScan, base_frame: str, odom_frame: str = "odom") -> Scan:
        """The scan with its mount and the motion during its sweep. Without odometry it is left as it is.

        Raises InputError if the lidar is frozen.
        """
        scan, lidar = self._tf.scan(message, base_frame), self._lidar(message)
        lidar.odometry = self._tf.history(odom_frame, base_frame)
        declared = self._node.parameter_store.groups.get(SweepOptions)
        options: SweepOptions | str = declared if isinstance(declared, SweepOptions) else "auto"
        scan = lidar.timing.correct(scan, lidar.odometry, self._node.now(), options)
        if len(lidar.odometry) and (not self._node.urgent or np.count_nonzero(lidar.beams.faulty)):
            return lidar.beams.filter(scan, lidar.odometry.pose(scan.stamp))
        lidar.unfiltered = scan
        return scan

    def complaint(self, timeout: float = 0.0) -> str:
        """Why the robot should not drive by this topic, or nothing if some lidar on it is fresh.

        The timeout (s) limits the age of the last beam; 0 lets each lidar's period and latency set it.
        """
        complaints = [self.complaint_about(frame, timeout) for frame in self._lidars]
        return "" if "" in complaints else max(complaints, key=len, default=f"no fresh scan on {self.topic}")

    def complaint_about(self, frame: str, timeout: float = 0.0) -> str:
        """The same for one of the lidars."""
        lidar = self._lidars.get(frame)
        cause = lidar.timing.complaint(self._node.now(), timeout) if lidar else ""
        if cause is None:
            return ""
        whose = f" from '{frame}'" if len(self._lidars) > 1 else ""
        return f"no fresh scan{whose} on {self.topic}" + (f": {cause}" if cause else "")

    def _lidar(self, message: LaserScan) -> _Lidar:
        frame = message.header.frame_id
        if frame not in self._lidars:
            if len(self._lidars) < _MAX_LIDARS:
                put = self._tf.message_filter(self._name, self._deliver)
            else:  # the one that has been silent longest makes room
                oldest = min(self._lidars, key=lambda name: self._lidars[name].timing.freshness.newest)
                put = self._lidars.pop(oldest).put
            self._lidars[frame] = _Lidar(LidarTiming(defers=self._node.urgent), put)
        return self._lidars[frame]

    def _on_message(self, message: LaserScan) -> None:
        lidar, now = self._lidar(message), self._node.now()
        if now:
            lidar.timing.freshness.arrived(convert.seconds(message.header.stamp) or now, now)
        lidar.put(message)

    def _deliver(self, message: LaserScan) -> None:
        self._callback(message)
        lidar = self._lidar(message)
        scan, lidar.unfiltered = lidar.unfiltered, None
        if not lidar.odometry:
            return
        if scan is not None:
            lidar.beams.filter(scan, lidar.odometry.pose(scan.stamp))
        lidar.timing.remember(lidar.odometry)
        if lidar.timing.estimator.can_learn and self._learning.is_canceled():
            self._learning.reset()

    def _learn(self) -> None:
        self._learning.cancel()
        for lidar in self._lidars.values():
            if lidar.odometry:
                lidar.timing.estimator.learn(lidar.odometry)

    def _on_time_jump(self) -> None:
        for lidar in self._lidars.values():
            lidar.timing.time_jumped()

    def _report(self) -> None:
        health, now = self._node.health, self._node.now()
        timings = [lidar.timing for lidar in self._lidars.values() if lidar.timing.freshness.period]
        if timings:
            health.values[f"{self._name} timing"] = "; ".join(map(_describe, timings))
        if faulty := sum(int(lidar.beams.faulty.sum()) for lidar in self._lidars.values()):
            health.values[f"{self._name} faulty beams"] = faulty
        causes = [lidar.timing.freshness.diagnosis(now) for lidar in self._lidars.values()]
        if any(causes):
            health.problem(f"{self._name} stamps", f"{self.topic}: {max(causes, key=len)}")
        else:
            health.clear(f"{self._name} stamps")


def _describe(timing: LidarTiming) -> str:
    freshness = timing.freshness
    return f"{1 / freshness.period:.1f} Hz, {1000 * freshness.latency:.0f} ms late, sweep {timing.sweep}"
