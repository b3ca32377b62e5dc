"""TF: the one module that knows it. A `FrameTree` keeps the transforms, on every distribution."""

from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import FrameTree, TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.odometry.two_sources import TwoSourcesDetector
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import load_tf_message
from robolab_ros.ros.qos import LATCHED

TFMessage = load_tf_message()

_DYNAMIC = QoSProfile(depth=100)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_QUEUE_LENGTH = 10
_MAX_HISTORIES = 8
_TIME_JUMP = 3_000_000_000  # ns; a frame's stamps fall back this far only when a recording starts again


class TfListener:
    """Looks transforms up without blocking. A stamp of None, or of zero, asks for the latest.

    `eager` and `use_tf2` have no effect. They remain for programs that pass them.
    """

    def __init__(self, node: BaseNode, *, eager: bool = False, use_tf2: bool = False) -> None:
        self._node, self._tree = node, FrameTree()
        self.listeners: list[Callable[[str, str, float], None]] = []  # of each parent, child and stamp (s)
        self._newest: dict[str, int] = {}
        self._queues: list[_Queue] = []
        self._histories: dict[tuple[str, str], PoseHistory] = {}
        self._sources: dict[str, TwoSourcesDetector] = defaultdict(TwoSourcesDetector)  # by child frame
        node.subscribe(TFMessage, "/tf", self._on_moving, _DYNAMIC)
        node.subscribe(TFMessage, "/tf_static", self._on_static, _STATIC)
        node.time_jump_hooks.insert(0, self._clear)

    def transform(self, target: str, source: str, stamp: Any = None) -> Transform:
        """Where the source frame is in the target frame. Raises TransformMissing."""
        if target == source:
            return Transform()
        return self._tree.lookup(target, source, (convert.nanoseconds(stamp) or None) if stamp else None)

    def pose(self, target: str, source: str, stamp: Any = None) -> Pose:
        return self.transform(target, source, stamp).pose

    def latest(self, target: str, source: str) -> tuple[Pose, float]:
        """The newest pose and its age in seconds, which is 0 for a static one."""
        age = self.age(target, source)  # first, so that the pose is no older than that
        return self.pose(target, source), age

    def age(self, target: str, source: str) -> float:
        """Of the newest transform, in seconds; 0 for a static one."""
        stamp = None if target == source else self._tree.latest(target, source)
        return 0.0 if stamp is None else self._node.now() - stamp * 1e-9

    def connects(self, target: str, source: str) -> bool:
        """Whether the frames have been related at any time."""
        try:
            self._tree.latest(target, source)
        except TransformMissing:
            return target == source
        return True

    def history(self, odom_frame: str, base_frame: str) -> PoseHistory:
        """The base's recent poses, up to date. They are gathered from the first call on."""
        frames = odom_frame.lstrip("/"), base_frame.lstrip("/")
        if frames not in self._histories:
            if len(self._histories) >= _MAX_HISTORIES:
                del self._histories[next(iter(self._histories))]
            self._histories[frames] = PoseHistory()
            with suppress(TransformMissing):
                if (stamp := self._tree.latest(*frames)) is not None:
                    self._histories[frames].add(stamp * 1e-9, self._tree.lookup(*frames, stamp).pose)
        return self._histories[frames]

    def pose_in(self, target: str, header: Any, pose: Any) -> Pose:
        """A goal or the like in the target frame, as the frames lie now. No frame means the target."""
        checked = convert.from_pose(pose)
        return (self.transform(target, header.frame_id or target) @ Transform.from_pose(checked)).pose

    def scan(self, message: Any, base_frame: str) -> Scan:
        """A LaserScan with its mount."""
        if not message.header.frame_id:
            raise InputError("the scan names no frame")
        return convert.from_scan(
            message, self.transform(base_frame, message.header.frame_id, message.header.stamp)
        )

    def message_filter(self, what: str, callback: Callable[[Any], object]) -> Callable[[Any], None]:
        """A callback that may raise TransformMissing: its message then waits in a short queue.

        It is called again with the same message, so it must look up all that it needs first.
        """
        queue = _Queue(self._node, what, callback)
        self._queues.append(queue)
        return queue.put

    def discard(self, what: str) -> None:
        """Drop the messages that wait in the filters of that name."""
        for queue in self._queues:
            if queue.what == what:
                queue.clear()

    def _on_static(self, message: Any) -> None:
        for parent, child, transform, _ in _checked_links(message):
            self._tree.add(parent, child, transform, None)
        self._retry()

    def _on_moving(self, message: Any) -> None:
        for parent, child, transform, stamp in _checked_links(message):
            if stamp < self._newest.get(child, stamp) - _TIME_JUMP:
                self._node.time_jumped()
            self._tree.add(parent, child, transform, stamp)
            for listener in self.listeners:
                listener(parent, child, stamp * 1e-9)
            self._newest[child] = max(stamp, self._newest.get(child, stamp))
            is_odometry = any(parent == odom for odom, _ in self._histories)
            if is_odometry and self._sources[child].add(stamp * 1e-9, transform.pose):
                cause = f"{parent} -> {child} leaps to and fro, as when two nodes publish it: switch one off"
                self._node.health.problem("two sources", cause, seconds=5)
            for (odom, base), history in self._histories.items():
                if (parent, child) == (odom, base):
                    history.add(stamp * 1e-9, transform.pose)
                elif parent == odom:
                    with suppress(TransformMissing):
                        history.add(stamp * 1e-9, self._tree.lookup(odom, base, stamp).pose)
        self._retry()

    def _retry(self) -> None:
        for queue in self._queues:
            queue.retry()

    def _clear(self) -> None:
        self._tree.clear()
        self._newest.clear()
        for history in self._histories.values():
            history.clear()
        for queue in self._queues:
            queue.clear()


class TfPublisher:
    """Publishes a node's moving and static transforms."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._dynamic = node.publisher(TFMessage, "/tf", _DYNAMIC)
        self._static: Any = None
        self._fixed: dict[str, TransformStamped] = {}

    def send(self, stamp: Any, links: Mapping[tuple[str, str], Pose | Transform]) -> None:
        """Publish where each (parent, child) is at the stamp."""
        self._dynamic.publish(TFMessage(transforms=[_link(stamp, *ends, at) for ends, at in links.items()]))

    def send_static(self, links: Mapping[tuple[str, str], Pose | Transform]) -> None:
        self._static = self._static or self._node.publisher(TFMessage, "/tf_static", LATCHED)
        self._fixed |= {ends[1]: _link(convert.to_stamp(0), *ends, at) for ends, at in links.items()}
        self._static.publish(TFMessage(transforms=list(self._fixed.values())))


class _Queue:
    def __init__(self, node: BaseNode, what: str, callback: Callable[[Any], object]) -> None:
        self._node, self.what, self._callback = node, what, callback
        self._waiting: deque[Any] = deque(maxlen=_QUEUE_LENGTH)
        self._stuck = False  # nothing has gone through since the last report
        self._cause = ""
        node.periodic_tasks.append(self._report)

    def put(self, message: Any) -> None:
        self._waiting.append(message)
        self.retry()

    def clear(self) -> None:
        self._waiting.clear()
        self._stuck = False

    def retry(self) -> None:
        """Oldest first. Once one has gone through, those before it are dropped."""
        for message in tuple(self._waiting):
            try:
                self._node.guarded(self.what, self._callback, message)
            except TransformMissing as missing:
                self._cause = str(missing)
                continue
            while self._waiting and self._waiting.popleft() is not message:
                pass
            self._stuck = False

    def _report(self) -> None:
        key = f"{self.what} transform"
        if self._waiting and self._stuck:
            self._node.health.problem(key, f"{self.what} is waiting for a transform: {self._cause}")
        else:
            self._node.health.clear(key)
        self._stuck = bool(self._waiting)


def _checked_links(message: Any) -> list[tuple[str, str, Transform, int]]:
    """Each link's parent, child, transform and stamp (ns)."""
    links = []
    for link in message.transforms:
        parent, child = link.header.frame_id.lstrip("/"), link.child_frame_id.lstrip("/")
        if not parent or not child or parent == child:
            raise InputError(f"a transform needs two frames, not '{parent}' and '{child}'")
        stamp = convert.nanoseconds(link.header.stamp)
        links.append((parent, child, convert.from_transform(link.transform), stamp))
    return links


def _link(stamp: Any, parent: str, child: str, at: Pose | Transform) -> TransformStamped:
    translation, rotation = Transform.from_pose(at) if isinstance(at, Pose) else at
    link = TransformStamped(child_frame_id=child)
    link.header.stamp, link.header.frame_id = stamp, parent
    place, turn = link.transform.translation, link.transform.rotation
    place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w = map(float, (*translation, *rotation))
    return link
