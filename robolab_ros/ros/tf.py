"""TF: the one module that knows it. tf2_ros keeps the transforms where it imports, our own tree elsewhere."""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.frames import FrameTree, TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.scan import Scan
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.cdr import Link, read_transforms, write_transforms
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import load_tf_message
from robolab_ros.ros.qos import LATCHED

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

TFMessage = load_tf_message()

_DYNAMIC = QoSProfile(depth=100)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_QUEUE_LENGTH = 10
_MAX_UNREAD = 32  # messages
_MOST_POLLED = _DYNAMIC.depth // 2  # messages in a second; of many more, ROS would drop some
_MAX_HISTORIES = 8
_TIME_JUMP = 3_000_000_000  # ns; a frame's stamps fall back this far only when a recording starts again


class TfListener:
    """Looks transforms up without blocking. A stamp of None, or of zero, asks for the latest.

    Unless it is `eager`, messages are decoded when they are needed: several at a time is far cheaper.
    They do not even wake the node, unless something is waiting for one.
    """

    def __init__(self, node: BaseNode, *, eager: bool = False, use_tf2: bool = tf2_ros is not None) -> None:
        self._node, self._eager = node, eager
        self._tree: FrameTree | _Tf2Tree = _Tf2Tree() if use_tf2 else FrameTree()
        self._newest: dict[str, int] = {}
        self._queues: list[_Queue] = []
        self._histories: dict[tuple[str, str], PoseHistory] = {}
        self._topic = node.resolve_topic_name("/tf")
        self._unread: list[bytes] = []
        self._heard, self._is_sparse = 0, False  # messages in this second; whether the last had few
        self._moving = node.create_subscription(TFMessage, "/tf", self._on_moving, _DYNAMIC, raw=True)
        node.subscribe(TFMessage, "/tf_static", self._on_static, _STATIC, raw=True)
        node.periodic_tasks.append(self._each_second)
        node.time_jump_hooks.insert(0, self._clear)

    def transform(self, target: str, source: str, stamp: Any = None) -> Transform:
        """Where the source frame is in the target frame. Raises TransformMissing."""
        if target == source:
            return Transform()
        self._read()
        return self._tree.lookup(target, source, (convert.nanoseconds(stamp) or None) if stamp else None)

    def pose(self, target: str, source: str, stamp: Any = None) -> Pose:
        return self.transform(target, source, stamp).pose

    def latest(self, target: str, source: str) -> tuple[Pose, float]:
        """The newest pose and its age in seconds, which is 0 for a static one."""
        age = self.age(target, source)  # first, so that the pose is no older than that
        return self.pose(target, source), age

    def age(self, target: str, source: str) -> float:
        """Of the newest transform, in seconds; 0 for a static one."""
        self._read()
        stamp = None if target == source else self._tree.latest(target, source)
        return 0.0 if stamp is None else self._node.now() - stamp * 1e-9

    def connects(self, target: str, source: str) -> bool:
        """Whether the frames have been related at any time."""
        self._read()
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
        self._read()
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

        def put(message: Any) -> None:
            self._read()  # first, so that a jump in time is not found halfway through the callback
            queue.put(message)
            self._choose_polling()

        return put

    def _on_static(self, message: bytes) -> None:
        self._read()
        for parent, child, transform, _ in _decoded(message):
            self._tree.add(parent, child, transform, None)
        self._retry()

    def _on_moving(self, message: bytes) -> None:
        self._unread.append(message)
        self._heard += 1
        if self._node.is_polled(self._moving):
            return
        if self._eager or any(self._queues) or len(self._unread) >= _MAX_UNREAD:
            self._read()
            self._retry()

    def _retry(self) -> None:
        for queue in self._queues:
            queue.retry()
        self._choose_polling()

    def _choose_polling(self) -> None:
        self._node.set_polled(self._moving, self._is_sparse and not (self._eager or any(self._queues)))

    def _each_second(self) -> None:
        self._read()
        self._heard, self._is_sparse = 0, 0 < self._heard <= _MOST_POLLED
        self._choose_polling()

    def _read(self) -> None:
        self._node.poll(self._moving)
        if self._unread:
            messages, self._unread = self._unread, []
            for message in messages:
                self._node.guarded(self._topic, self._take, message)

    def _take(self, message: bytes) -> None:
        for parent, child, transform, stamp in _decoded(message):
            if stamp < self._newest.get(child, stamp) - _TIME_JUMP:
                self._node.time_jumped()
            self._tree.add(parent, child, transform, stamp)
            self._newest[child] = max(stamp, self._newest.get(child, stamp))
            for (odom, base), history in self._histories.items():
                if (parent, child) == (odom, base):
                    history.add(stamp * 1e-9, transform.pose)
                elif parent == odom:
                    with suppress(TransformMissing):
                        history.add(stamp * 1e-9, self._tree.lookup(odom, base, stamp).pose)

    def _clear(self) -> None:
        self._node.poll(self._moving)
        self._unread.clear()
        self._tree.clear()
        self._newest.clear()
        for history in self._histories.values():
            history.clear()
        for queue in self._queues:
            queue.clear()


class TfPublisher:
    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._dynamic = node.publisher(TFMessage, "/tf", _DYNAMIC)
        self._static: Any = None
        self._fixed: dict[str, Link] = {}

    def send(self, stamp: Any, links: Mapping[tuple[str, str], Pose | Transform]) -> None:
        """Publish where each (parent, child) is at the stamp."""
        time = convert.nanoseconds(stamp)
        self._dynamic.publish(write_transforms(_link(time, *ends, at) for ends, at in links.items()))

    def send_static(self, links: Mapping[tuple[str, str], Pose | Transform]) -> None:
        self._static = self._static or self._node.publisher(TFMessage, "/tf_static", LATCHED)
        self._fixed |= {ends[1]: _link(0, *ends, at) for ends, at in links.items()}
        self._static.publish(write_transforms(self._fixed.values()))


class _Queue:
    def __init__(self, node: BaseNode, what: str, callback: Callable[[Any], object]) -> None:
        self._node, self._what, self._callback = node, what, callback
        self._waiting: deque[Any] = deque(maxlen=_QUEUE_LENGTH)
        self._stuck = False  # nothing has gone through since the last report
        self._cause = ""
        node.periodic_tasks.append(self._report)

    def __len__(self) -> int:
        return len(self._waiting)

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
                self._node.guarded(self._what, self._callback, message)
            except TransformMissing as missing:
                self._cause = str(missing)
                continue
            while self._waiting and self._waiting.popleft() is not message:
                pass
            self._stuck = False

    def _report(self) -> None:
        key = f"{self._what} transform"
        if self._waiting and self._stuck:
            self._node.health.problem(key, f"{self._what} is waiting for a transform: {self._cause}")
        else:
            self._node.health.clear(key)
        self._stuck = bool(self._waiting)


class _Tf2Tree:
    """tf2_ros's buffer, behind the methods of FrameTree."""

    def __init__(self) -> None:
        self._buffer = tf2_ros.Buffer()

    def add(self, parent: str, child: str, transform: Transform, stamp: int | None) -> None:
        link = TransformStamped(child_frame_id=child)
        link.header.stamp, link.header.frame_id = Time(nanoseconds=max(stamp or 0, 0)).to_msg(), parent
        place, turn = link.transform.translation, link.transform.rotation
        (place.x, place.y, place.z), (turn.x, turn.y, turn.z, turn.w) = transform
        (self._buffer.set_transform_static if stamp is None else self._buffer.set_transform)(link, "robolab")

    def clear(self) -> None:
        self._buffer.clear()

    def latest(self, target: str, source: str) -> int | None:
        return convert.nanoseconds(self._lookup(target, source, None).header.stamp) or None

    def lookup(self, target: str, source: str, stamp: int | None) -> Transform:
        return convert.from_transform(self._lookup(target, source, stamp).transform)

    def _lookup(self, target: str, source: str, stamp: int | None) -> TransformStamped:
        try:
            when = Time(nanoseconds=max(stamp or 0, 0))
            return self._buffer.lookup_transform_core(target.lstrip("/"), source.lstrip("/"), when)
        except tf2_ros.TransformException as error:
            raise TransformMissing(f"'{source}' in '{target}': {error}") from None


@lru_cache(maxsize=2 * _MAX_UNREAD)  # the nodes of one process all hear the same
def _decoded(message: bytes) -> list[tuple[str, str, Transform, int]]:
    """Each link's parent, child, transform and stamp (ns)."""
    links = []
    for stamp, parent, child, values in read_transforms(message):
        parent, child = parent.lstrip("/"), child.lstrip("/")
        if not parent or not child or parent == child:
            raise InputError(f"a transform needs two frames, not '{parent}' and '{child}'")
        links.append((parent, child, convert.checked_transform(*values), stamp))
    return links


def _link(stamp: int, parent: str, child: str, at: Pose | Transform) -> Link:
    translation, rotation = Transform.from_pose(at) if isinstance(at, Pose) else at
    return Link(stamp, parent, child, (*translation, *rotation))
