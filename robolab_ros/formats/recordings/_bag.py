"""ROS bags: scans joined with the transforms at their stamps."""

import dataclasses
import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import FrameTree, TransformMissing
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.recordings._containers import Damaged, Message, containers
from robolab_ros.formats.recordings._messages import (
    ODOMETRY,
    SCAN,
    TRANSFORMS,
    Link,
    StampedScan,
    read_links,
    read_scan,
)
from robolab_ros.formats.recordings._reading import Reading, Selection, Warnings
from robolab_ros.formats.recordings._survey import Inputs, Survey

_HISTORY = 30.0  # s of transforms
_LONGEST_WAIT = 200  # scans
_STEP_BACK = 5_000_000_000  # ns; odometry that steps back further has started again


class Bag:
    def __init__(self, path: Path, selection: Selection) -> None:
        self._warn = Warnings(path)
        self._files = containers(path)
        self._survey = Survey()
        for message in self._messages():
            with suppress(InputError):  # said on the second pass, if the message is one that counts
                self._survey.note(message)
        topics = [topic for file in self._files for topic in file.topics.values()]
        self._inputs = self._survey.inputs(selection, topics, self._warn)
        self.total = self._survey.scan_counts[self._inputs.scan_topic]
        self.has_odometry = bool(self._inputs.odom_frame or self._inputs.odom_topic)
        self._joiner: _Joiner | None = None

    @property
    def odometry(self) -> PoseHistory:
        return self._joiner.history if self._joiner else PoseHistory()

    def readings(self, first: int) -> Iterator[Reading]:
        joiner = self._joiner = _Joiner(self._survey, self._inputs, self._warn)
        for message in self._messages():
            name, kind, _ = message.topic
            try:
                if kind in TRANSFORMS or name == self._inputs.odom_topic:
                    for link in read_links(message):
                        yield from joiner.add_link(link, from_topic=kind == ODOMETRY)
                elif name == self._inputs.scan_topic and (first := first - 1) < 0:
                    joiner.add_scan(read_scan(message))
            except InputError as error:
                self._warn("message", f"leaving out a message on {name}, and any like it: {error}")
            yield from joiner.ready()
        yield from joiner.ready(flush=True)

    def _messages(self) -> Iterator[Message]:
        for file in self._files:
            try:
                yield from file.messages((SCAN, ODOMETRY, *TRANSFORMS))
            except Damaged:
                if not any(other.topics for other in self._files) and file is self._files[-1]:
                    raise InputError("the bag is cut off or damaged before its first message") from None
                name = file.path.name if len(self._files) > 1 else "it"
                self._warn("end", f"{name} is cut off or damaged; reading what comes before that")


class _Joiner:
    """Holds each scan back until odometry has passed its stamp.

    A scan that odometry never covers, as at either end of a bag, gets the pose that was newest
    when it was recorded, or else the first one after that.
    """

    def __init__(self, survey: Survey, inputs: Inputs, warn: Warnings) -> None:
        self.history = PoseHistory(math.inf)
        self._warn = warn
        self._mount_frame = inputs.mount_frame
        self._tree, self._mounts = FrameTree(_HISTORY), FrameTree()
        for parent, child, transform, stamp in survey.links.values():
            self._mounts.add(parent, child, transform)
            if stamp is None:  # known from the start, however late it was recorded
                self._tree.add(parent, child, transform)
        self._from_topic = bool(inputs.odom_topic)
        self._odometry = FrameTree(_HISTORY) if self._from_topic else self._tree
        self._frames = ("odom", "base") if self._from_topic else (inputs.odom_frame, inputs.base_frame)
        self._body = Transform()  # the base in the frame whose pose the odometry topic gives
        if self._from_topic:
            with suppress(TransformMissing):
                self._body = self._mounts.lookup(survey.odometry[inputs.odom_topic].child, inputs.base_frame)
        self._waiting: deque[tuple[StampedScan, Transform | None]] = deque()
        self._newest: Transform | None = None
        self._stamps: dict[str, int] = {}
        self._misses = 0

    def add_link(self, link: Link, from_topic: bool) -> Iterator[Reading]:
        if link.stamp is None:
            return
        key = "" if from_topic else link.child
        if link.stamp < self._stamps.get(key, link.stamp) - _STEP_BACK:
            yield from self.ready(flush=True)
            self._tree.clear()
            self._odometry.clear()
            self.history = PoseHistory(math.inf)
            self._stamps.clear()
        self._stamps[key] = link.stamp
        if from_topic:
            self._odometry.add(*self._frames, link.transform @ self._body, link.stamp)
        else:
            self._tree.add(*link)
        moves_the_base = from_topic or link.parent == self._frames[0]
        if moves_the_base and (base := _lookup(self._odometry, *self._frames, link.stamp)):
            self.history.add(link.stamp / 1e9, base.pose)
        if self._newest is None and self._frames[0]:
            self._newest = _lookup(self._odometry, *self._frames)
            self._waiting = deque((scan, self._newest) for scan, _ in self._waiting)

    def add_scan(self, scan: StampedScan) -> None:
        if self._frames[0]:
            self._newest = _lookup(self._odometry, *self._frames) or self._newest
        self._waiting.append((scan, self._newest))

    def ready(self, flush: bool = False) -> Iterator[Reading]:
        while self._waiting and (
            flush or not self._frames[0] or self._has_odometry_past(self._waiting[0][0].stamp)
        ):
            (scan, frame, stamp), fallback = self._waiting.popleft()
            mount = _lookup(self._tree, self._mount_frame, frame, stamp)
            mount = mount or _lookup(self._mounts, self._mount_frame, frame) or Transform()
            scan = dataclasses.replace(scan, mount=mount)
            if not self._frames[0]:
                yield Reading(scan, None)
            elif odometry := self._odometry_at(stamp) or fallback:
                yield Reading(scan, odometry.pose)
            else:
                self._warn("early", "leaving out the scans from long before the first odometry")

    def _has_odometry_past(self, stamp: int) -> bool:
        latest = None
        with suppress(TransformMissing):
            latest = self._odometry.latest(*self._frames)
        held_long = len(self._waiting) > _LONGEST_WAIT or self._waiting[-1][0].stamp - stamp > _HISTORY * 5e8
        return held_long or (latest is not None and latest >= stamp)

    def _odometry_at(self, stamp: int) -> Transform | None:
        odometry = _lookup(self._odometry, *self._frames, stamp)
        self._misses = 0 if odometry else self._misses + 1
        if self._misses > 50:
            self._warn("clocks", "odometry does not cover the scans' stamps: using the pose last recorded")
        return odometry


def _lookup(tree: FrameTree, target: str, source: str, stamp: int | None = None) -> Transform | None:
    try:
        return tree.lookup(target, source, stamp)
    except TransformMissing:
        return None
