"""An action of Nav2's, served among a node's other callbacks: no thread, and one goal at a time."""

from typing import Any, ClassVar

from builtin_interfaces.msg import Duration
from rclpy.action import CancelResponse, GoalResponse

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.rclpy_gaps import DeferredActionServer

_PERIOD = 0.1  # s between two feedbacks
# s; every status message lists all the goals that are kept. No simulated clock may land on it exactly: rcl's
# expiry timer would then be due, with nothing to expire, until the next tick, and flood the executor.
_RESULT_KEPT = 10.000_000_5
_LONGEST = 2.0**31 - 1  # s that a Duration holds


class NotReady(Exception):
    """The goal cannot start yet, and is tried again for a while."""


class Action:
    """A subclass starts the work, and later calls `succeed` or `abort`. A new goal aborts the running one.

    Fields and error codes that this distribution's nav2_msgs lacks are left out.
    """

    name: ClassVar[str]
    type_name: ClassVar[str]
    invalid_goal: ClassVar[str] = "UNKNOWN"  # the error code when `start` raises InputError
    start_timeout: ClassVar[float] = 2.0  # s to wait for a transform or a map

    def __init__(self, node: ManagedNode) -> None:
        self._node = node
        self._handle: Any = None  # of the goal that is waiting to start, or running
        self._accepted = 0.0
        self.running = False
        self.kind = node.nav2_interface(f"action/{self.type_name}")
        if self.kind is None:
            return
        self._server = DeferredActionServer(
            node,
            self.kind,
            self.name,
            lambda _: None,
            goal_callback=lambda _: GoalResponse.ACCEPT if node.active else GoalResponse.REJECT,
            handle_accepted_callback=self._on_goal,
            cancel_callback=self._on_cancel,
            result_timeout=_RESULT_KEPT,
        )
        self._timer: Any = None
        node.actions.append(self)
        node.closing_hooks.append(self._server.destroy)
        node.time_jump_hooks.append(self._restart_clock)
        if not node.stepper:
            self._status_topic = f"{node.resolve_topic_name(self.name)}/_action/status"
            node.periodic_tasks.append(self._check_alone)

    def start(self, goal: Any) -> None:
        """Begin the work. NotReady and TransformMissing postpone it; InputError aborts it."""
        raise NotImplementedError

    def update(self) -> None:
        """Called ten times a second while the goal runs."""

    def stop(self) -> None:
        """The goal was cancelled or aborted: end whatever work is left."""

    def result_fields(self) -> dict[str, Any]:
        """What every result holds, however the goal ends."""
        return {}

    @property
    def elapsed(self) -> float:
        return self._node.now() - self._accepted

    def feedback(self, **fields: Any) -> None:
        self._handle.publish_feedback(filled(self.kind.Feedback, **fields))

    def succeed(self, **fields: Any) -> None:
        if self._handle is not None:
            self._finish(True, **fields)

    def abort(self, code: str | int, message: str) -> None:
        """The code is a number, or the name of one of the result's constants."""
        if self._handle is not None:
            self._node.get_logger().warning(f"{self.name} aborted: {message}")
            self._finish(False, error_code=self.error_code(code), error_msg=message)
            self.stop()

    def error_code(self, code: str | int) -> int:
        result = self.kind.Result
        return getattr(result, code, getattr(result, "UNKNOWN", 0)) if isinstance(code, str) else code

    def _on_goal(self, handle: Any) -> None:
        if self._handle is not None:
            self._finish(False, error_msg="preempted by a new goal")
        self._handle, self._accepted = handle, self._node.now()
        handle.execute()
        self._timer = self._timer or self._node.every(_PERIOD, self._tick, wall_clock=True)
        self._timer.reset()
        self._tick()

    def _on_cancel(self, handle: Any) -> Any:
        if handle is not self._handle:  # its result is on its way
            return CancelResponse.REJECT
        self._finish(False)
        self.stop()
        return CancelResponse.ACCEPT

    def _tick(self) -> None:
        if self._handle is None:
            self._timer.cancel()
        elif self.running:
            self.update()
        else:
            self._try_to_start()

    def _try_to_start(self) -> None:
        try:
            self.running = True  # the work may be over before `start` returns
            self.start(self._handle.request)
        except (NotReady, TransformMissing) as obstacle:
            self.running = False
            if self.elapsed > self.start_timeout:
                self.abort("TF_ERROR" if isinstance(obstacle, TransformMissing) else "TIMEOUT", str(obstacle))
        except (InputError, JobFailed) as error:
            self.running = False
            self.abort(self.invalid_goal, str(error))

    def _check_alone(self) -> None:
        if self._node.count_publishers(self._status_topic) > 1:
            advice = "stop it, or set nav2_interfaces to false here"
            self._node.health.problem("two servers", f"another node serves {self.name}: {advice}", seconds=2)

    def _restart_clock(self) -> None:
        self._accepted = self._node.now()

    def _finish(self, success: bool, **fields: Any) -> None:
        fields["success"] = success  # for the docking actions, whose default is true
        result = filled(self.kind.Result, **{**(self.result_fields() if self.running else {}), **fields})
        handle, self._handle, self.running = self._handle, None, False

        def conclude(_: Any) -> Any:
            """Run after the present callback, when an accepted cancel has reached the goal's state."""
            (handle.canceled if handle.is_cancel_requested else handle.succeed if success else handle.abort)()
            return result

        self._server.conclude(handle, conclude)


def filled(kind: Any, **fields: Any) -> Any:
    """A message with those of the fields that its type has."""
    known = kind.get_fields_and_field_types()
    return kind(**{name: value for name, value in fields.items() if name in known})


def to_duration(seconds: float) -> Duration:
    """Seconds as a ROS duration, limited to what that can hold and to no less than 0."""
    stamp = convert.to_stamp(min(max(seconds, 0.0), _LONGEST))
    return Duration(sec=stamp.sec, nanosec=stamp.nanosec)


def poses_of(goals: Any) -> list[Any]:
    """The PoseStamped of a list, or of Kilted's nav_msgs/Goals, whose frame serves those without one."""
    if not hasattr(goals, "goals"):
        return list(goals)
    for pose in goals.goals:
        pose.header.frame_id = pose.header.frame_id or goals.header.frame_id
    return list(goals.goals)
