"""The base of every node."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, TypeVar

from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.precompile import precompile
from robolab_ros.formats.robots import load_robot
from robolab_ros.ros.base.health import ERROR, Health, Input
from robolab_ros.ros.base.parameters import Declared, ParameterStore
from robolab_ros.ros.base.spinning import run_node
from robolab_ros.ros.qos import RELIABLE
from robolab_ros.ros.rclpy_gaps import parameter_overrides, resend_lost_responses

_Result = TypeVar("_Result")
_REFUSAL_SHOWN = 5  # s
_FORWARD_JUMP = 5.0  # s; no simulator takes such a step


@dataclass(frozen=True)
class RobotChoice(Parameters):
    robot: str = parameter("neato", "Robot, by name or file, whose sizes become the defaults", fixed=True)


class _Stepper(Protocol):
    """Whatever runs a node in step has to know all its publishers and subscriptions."""

    def add_publisher(self, publisher: Any) -> None: ...

    def add_subscription(self, subscription: Any) -> None: ...

    def remove(self, end: Any) -> None: ...


class BaseNode(Node):
    """Adds checked parameters, diagnostics, refusal of bad input, and running in step."""

    executable: ClassVar[str] = "node"
    active = True  # False while a lifecycle node is not
    urgent: ClassVar[bool] = True  # False where a few milliseconds' delay holds no command up
    tuned_as: ClassVar[str] = ""  # another executable, whose values in a robot file it takes too
    polls_time: ClassVar[bool] = False  # has no effect; it remains for nodes that set it
    robot_choice = Declared(RobotChoice)

    def __init__(self, *, stepper: _Stepper | None = None, **options: Any) -> None:
        self.stepper = stepper  # set when the node runs in step with the simulator
        self.finished = False  # set it to end the process
        self.closing_hooks: list[Callable[[], None]] = []  # rclpy also destroys a node that failed to start
        precompile()  # before the node shows itself, so that no callback waits for the compiler
        super().__init__(self.executable, **options)
        resend_lost_responses(self)
        given = {name: p.value for name, p in parameter_overrides(self).items() if p.value is not None}
        self.robot = load_robot(RobotChoice.pick(given).robot)
        defaults = self.robot.defaults_for(self.tuned_as or self.executable)
        defaults |= self.robot.parameters.get(self.executable, {})
        self.parameter_store = ParameterStore(self, defaults, given, self.on_parameters)
        if self.parameter_store.ignored:
            self.get_logger().warning(f"ignored parameters: {', '.join(self.parameter_store.ignored)}")
        self.health = Health(self)
        self.periodic_tasks: list[Callable[[], object]] = []  # each second, on one timer: waking costs most
        self.every(1.0, self._run_periodic_tasks, wall_clock=True)
        self.time_jump_hooks: list[Callable[[], None]] = [self.on_time_jump]
        jumps = JumpThreshold(
            min_forward=Duration(seconds=_FORWARD_JUMP),
            min_backward=Duration(seconds=-0.001),
            on_clock_change=False,
        )
        self._jump = self.get_clock().create_jump_callback(jumps, post_callback=self._on_jump)

    @classmethod
    def main(cls, args: list[str] | None = None) -> None:
        """Run this node as a process."""
        run_node(cls, args)

    def on_parameters(self) -> None:
        """Called after a parameter has changed. Raising InputError takes the change back."""

    def on_time_jump(self) -> None:
        """Called after time has jumped back: forget every stored stamp."""

    def on_stop(self) -> None:
        """Called before the node ends, while it can still publish."""

    def abort_goals(self) -> bool:
        """As the process ends, so that no client of an action waits for ever. False if it serves none."""
        return False

    def time_jumped(self) -> None:
        self.health.problem("clock", "time jumped back; starting afresh", seconds=_REFUSAL_SHOWN)
        for source in self.health.inputs:
            source.heard = source.heard if source.heard is None else min(source.heard, self.now())
        for hook in self.time_jump_hooks:
            hook()

    def _run_periodic_tasks(self) -> None:
        for task in self.periodic_tasks:
            task()
        self.health.report()

    def _on_jump(self, jump: Any) -> None:
        step = jump.delta.nanoseconds
        if step < 0:
            self.time_jumped()
        elif step < self.get_clock().now().nanoseconds:  # else this is the first message on /clock
            self.health.problem("clock", f"time jumped {step * 1e-9:.0f} s ahead", seconds=_REFUSAL_SHOWN)

    def now(self) -> float:
        """The node's time in seconds."""
        return self.get_clock().now().nanoseconds * 1e-9

    def header(self, frame: str, stamp: Any = None) -> Header:
        """A header with a message's stamp, or else with the present time."""
        return Header(frame_id=frame, stamp=self.get_clock().now().to_msg() if stamp is None else stamp)

    def publisher(self, kind: Any, topic: str, qos: QoSProfile = RELIABLE) -> Any:
        return self.create_publisher(kind, topic, qos)

    def subscribe(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], object],
        qos: QoSProfile = RELIABLE,
        *,
        required: bool = False,
        timeout: float = math.inf,
        raw: bool = False,
    ) -> Any:
        """A callback that raises InputError refuses the message, and diagnostics say why.

        They also say when a required topic has not come yet, or has been silent past its timeout (s).
        """
        source = Input(self.resolve_topic_name(topic), timeout)
        watched = required or timeout < math.inf
        if watched:
            self.health.inputs.append(source)

        def receive(message: Any) -> None:
            try:
                if self.guarded(source.topic, callback, message) and watched:
                    source.heard = self.now()
            except TransformMissing as missing:
                self.health.problem(source.topic, f"{source.topic} refused: {missing}", ERROR, _REFUSAL_SHOWN)

        return self.create_subscription(kind, topic, receive, qos, raw=raw)

    def guarded(self, what: str, function: Callable[..., object], *arguments: Any) -> bool:
        """Call the function; if it refuses its input, report that and return False."""
        try:
            function(*arguments)
        except (InputError, JobFailed) as error:
            self.health.problem(what, f"{what} refused: {error}", ERROR, _REFUSAL_SHOWN)
            return False
        return True

    def every(self, period: float, callback: Callable[[], object], *, wall_clock: bool = False) -> Any:
        """A timer. One on the wall clock keeps going while simulated time stands still."""
        clock = Clock(clock_type=ClockType.STEADY_TIME) if wall_clock and not self.stepper else None
        # rclpy hands a TimerInfo to any callback that could take one.
        return self.create_timer(period, lambda: callback(), clock=clock)

    def in_background(self, work: Callable[[], _Result], then: Callable[[_Result], object]) -> None:
        """Do long work in a thread, and hand its result to `then` among the node's callbacks.

        In step with the simulator it is done at once, so that the run does not depend on the machine.
        """
        if self.stepper:
            self.guarded("a job", lambda: then(work()))
            return
        outcome: list[Any] = []

        def attempt() -> None:
            try:
                outcome.extend([work(), None])
            except Exception as error:
                outcome.extend([None, error])

        def collect() -> None:
            if outcome and not timer.is_canceled():
                timer.cancel()
                self.destroy_timer(timer)
                self.guarded("a job", deliver, *outcome)

        def deliver(result: _Result, error: Exception | None) -> None:
            if error:
                raise error
            then(result)

        timer = self.every(0.02, collect, wall_clock=True)
        threading.Thread(target=attempt, daemon=True).start()

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        publisher = super().create_publisher(*arguments, **options)
        if self.stepper:
            self.stepper.add_publisher(publisher)
        return publisher

    def create_subscription(self, *arguments: Any, **options: Any) -> Any:
        subscription = super().create_subscription(*arguments, **options)
        if self.stepper:
            self.stepper.add_subscription(subscription)
        return subscription

    def create_service(self, *arguments: Any, **options: Any) -> Any:
        service = super().create_service(*arguments, **options)
        resend_lost_responses(self)
        return service

    def destroy_node(self) -> None:
        while self.closing_hooks:
            self.closing_hooks.pop(0)()
        super().destroy_node()

    def destroy_publisher(self, publisher: Any) -> bool:
        if self.stepper:
            self.stepper.remove(publisher)
        return super().destroy_publisher(publisher)

    def destroy_subscription(self, subscription: Any) -> bool:
        if self.stepper:
            self.stepper.remove(subscription)
        return super().destroy_subscription(subscription)
