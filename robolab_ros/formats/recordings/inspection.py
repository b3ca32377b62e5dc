"""Gathers what a robot's messages say about it: from its bag, or as they arrive from the robot itself."""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import FrameTree, TransformMissing
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.core.timing.stream_statistics import StreamStatistics
from robolab_ros.formats.recordings._containers import Damaged, Message, Topic, containers, is_bag
from robolab_ros.formats.recordings._messages import (
    COMMANDS,
    ODOMETRY,
    SCAN,
    TRANSFORMS,
    read_command,
    read_links,
    read_scan,
)
from robolab_ros.formats.recordings._reading import Selection
from robolab_ros.formats.recordings._survey import Inputs, Survey
from robolab_ros.formats.text import blame

INSPECTED_TYPES = SCAN, ODOMETRY, *TRANSFORMS, *COMMANDS


class Endpoint(NamedTuple):
    """A live node's publisher or subscription."""

    topic: str
    kind: str  # as in sensor_msgs/msg/LaserScan
    node: str
    publishes: bool
    reliable: bool
    latched: bool


@dataclass
class LidarRecord:
    scan: Scan  # the last
    stream: StreamStatistics = field(default_factory=StreamStatistics)
    returns: float = 0.0  # the shares of beams with a return, summed over the scans
    repeats: int = 0  # scans that equal the one before


class Inspection:
    """Give it serialized messages with `add`. A live robot's `endpoints` are filled in by the caller."""

    def __init__(self) -> None:
        self.topics: dict[str, str] = {}  # each one's type
        self.endpoints: list[Endpoint] | None = None  # None for a bag
        self.lidars: dict[tuple[str, str], LidarRecord] = {}  # by topic and frame
        self.links: dict[tuple[str, str], StreamStatistics] = defaultdict(StreamStatistics)  # TF that moves
        self.odometry_topics: dict[str, StreamStatistics] = defaultdict(StreamStatistics)
        # By topic, with their times.
        self.commands: dict[str, list[tuple[float, Velocity]]] = defaultdict(list)
        self.refused: Counter[str] = Counter()  # by topic and cause
        # By parent or topic.
        self._tracks: dict[str, PoseHistory] = defaultdict(lambda: PoseHistory(math.inf))
        self._survey = Survey()

    def add(self, topic: str, kind: str, data: bytes, arrived: float | None, ros1: bool = False) -> None:
        """`arrived` is on the clock that the stamps should agree with, or None if that is not known."""
        message = Message(Topic(topic, kind, ros1), data)
        self.topics[topic] = kind
        try:
            if kind in COMMANDS:
                self.commands[topic] += [] if arrived is None else [(arrived, read_command(message))]
                return
            self._survey.note(message)
            if kind == SCAN:
                self._add_scan(message, arrived)
                return
            for parent, child, transform, stamp in read_links(message):
                if stamp is not None:
                    stream = self.odometry_topics[topic] if kind == ODOMETRY else self.links[parent, child]
                    stream.add(stamp / 1e9, arrived)
                    if kind == ODOMETRY or "odom" in parent:
                        self._tracks[topic if kind == ODOMETRY else parent].add(stamp / 1e9, transform.pose)
        except InputError as error:
            self.refused[f"{topic}: {error}"] += 1

    def inputs(self) -> Inputs | None:
        """The scan topic, the base frame and the source of odometry that `robolab map` would choose."""
        return self._survey.inputs(Selection(), (), lambda *_: None) if self._survey.scan_frames else None

    def odometry(self) -> PoseHistory:
        inputs = self.inputs()
        return self._tracks[inputs.odom_frame or inputs.odom_topic] if inputs else PoseHistory()

    def mount(self, base_frame: str, frame: str) -> Transform | None:
        tree = FrameTree()
        for parent, child, transform, _ in self._survey.links.values():
            tree.add(parent, child, transform)
        with suppress(TransformMissing):
            return tree.lookup(base_frame, frame)
        return None

    def _add_scan(self, message: Message, arrived: float | None) -> None:
        scan, frame, _ = read_scan(message)
        record = self.lidars.setdefault((message.topic.name, frame), LidarRecord(scan))
        returned = scan.returned
        if scan is not record.scan and returned.any():
            record.repeats += scan.ranges.tobytes() == record.scan.ranges.tobytes()
        record.scan = scan
        record.returns += float(returned.sum()) / max(len(returned), 1)
        record.stream.add(scan.stamp, arrived)


def inspect_bag(path: Path) -> Inspection:
    """Arrival is the time of recording, unless the bag has /clock: the recorder may not have used it."""
    inspection = Inspection()
    with blame(path):
        path = path.parent if path.name == "metadata.yaml" and path.is_file() else path
        if (path.exists() and not (path.is_file() or path.is_dir())) or not is_bag(path):
            raise InputError("it is not a ROS 1 or ROS 2 bag")
        for file in containers(path):
            with suppress(Damaged):  # what came before the damage is enough to go by
                for (name, kind, ros1), data, recorded in file.messages(INSPECTED_TYPES):
                    simulated = any(topic.name == "/clock" for topic in file.topics.values())
                    inspection.add(
                        name, kind, data, recorded / 1e9 if recorded and not simulated else None, ros1
                    )
            inspection.topics |= {topic.name: topic.kind for topic in file.topics.values()}
        if not inspection.topics:
            raise InputError("the bag is cut off or damaged before its first message")
    return inspection
