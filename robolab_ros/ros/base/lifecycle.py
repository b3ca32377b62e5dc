"""A node that a lifecycle manager can start, pause and watch."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rclpy.lifecycle import LifecycleNodeMixin, TransitionCallbackReturn
from rclpy.qos import DurabilityPolicy, QoSProfile

from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages.generated_interfaces import find_interface, how_to_get
from robolab_ros.ros.qos import RELIABLE
from robolab_ros.ros.rclpy_gaps import can_make_transition, destroy_state_machine, resend_lost_responses

_INACTIVE = "inactive until a lifecycle manager activates it"
_ALWAYS_HEARD = ("diagnostics", "initialpose", "/tf")
_HEARTBEAT_TIMEOUT = 4.0  # s; only for the other end's information


@dataclass(frozen=True)
class LifecycleOptions(Parameters):
    autostart_node: bool = parameter(
        True, "Become active at once; false waits for a lifecycle manager", fixed=True
    )
    bond_heartbeat_period: float = parameter(
        0.1, "Time between heartbeats to a lifecycle manager; 0 sends none", "s", 0.0, 60.0, fixed=True
    )
    nav2_interfaces: bool = parameter(True, "Offer Nav2's actions and services", fixed=True)


class ManagedNode(LifecycleNodeMixin, BaseNode):
    """It activates itself, unless a manager takes it over. Inactive, it says nothing but its diagnostics.

    It then still takes latched state such as a map. What it latches itself goes out on activation.
    """

    lifecycle = Declared(LifecycleOptions)

    def __init__(self, **options: Any) -> None:
        self.active = False
        BaseNode.__init__(self, **options)
        LifecycleNodeMixin.__init__(self)
        self.managed = not self.lifecycle.autostart_node  # a manager has it in its list
        self.deactivation_hooks: list[Callable[[], object]] = []  # called while it can still publish
        self.actions: list[Any] = []  # each `Action` that it serves
        self._held: dict[Callable[[Any], None], Any] = {}
        self._bond: _Bond | None = None
        service = next(service for service in self.services if service.srv_type is ChangeState)
        self._change_state, service.callback = service.callback, self._on_change_state
        resend_lost_responses(self)
        if self.managed:
            self._report_inactive(_INACTIVE)
        else:
            self.trigger_configure()
            self.trigger_activate()

    def nav2_interface(self, name: str) -> Any:
        """A class of nav2_msgs, such as "action/Spin", or None if the node is to do without."""
        if not self.lifecycle.nav2_interfaces:
            return None
        kind = find_interface(f"nav2_msgs/{name}")
        missing = kind is None and not find_interface("nav2_msgs/action/Spin")  # else only this type is
        if missing and "nav2_msgs" not in self.health.values:
            self.health.values["nav2_msgs"] = "missing"
            self.get_logger().info(f"no Nav2 interfaces, as nav2_msgs is missing: {how_to_get('nav2_msgs')}")
        return kind

    def on_managed(self) -> None:
        """Called when a manager takes over a node that had started by itself."""

    def abort_goals(self) -> bool:
        for action in self.actions:
            action.abort("UNKNOWN", "the node has ended")
        return bool(self.actions)

    def destroy_node(self) -> None:
        super().destroy_node()
        destroy_state_machine(self)

    def on_activate(self, state: Any) -> Any:
        self.active = True
        self.health.clear("lifecycle")
        held, self._held = self._held, {}
        for publish, message in held.items():
            publish(message)
        if self.managed and self.lifecycle.bond_heartbeat_period:
            self._open_bond()
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> Any:
        return self._become_inactive(_INACTIVE)

    def on_shutdown(self, state: Any) -> Any:
        return self._become_inactive("shut down by a lifecycle manager; only a restart brings it back")

    def publisher(self, kind: Any, topic: str, qos: QoSProfile = RELIABLE) -> Any:
        publisher = super().publisher(kind, topic, qos)
        publish, latched = publisher.publish, _is_latched(qos)

        def publish_if_active(message: Any) -> None:
            if self.active:
                publish(message)
            elif latched:
                self._held[publish] = message

        publisher.publish = publish_if_active
        return publisher

    def subscribe(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], object],
        qos: QoSProfile = RELIABLE,
        **options: Any,
    ) -> Any:
        always = topic in _ALWAYS_HEARD or _is_latched(qos)
        return super().subscribe(
            kind, topic, callback if always else self._if_active(callback), qos, **options
        )

    def every(self, period: float, callback: Callable[[], object], *, wall_clock: bool = False) -> Any:
        callback = callback if wall_clock else self._if_active(callback)
        return super().every(period, callback, wall_clock=wall_clock)

    def _if_active(self, callback: Callable[..., object]) -> Callable[..., object]:
        return lambda *arguments: callback(*arguments) if self.active else None

    def _on_change_state(self, request: Any, response: Any) -> Any:
        wanted = request.transition
        if not self.managed:
            self.managed = True
            self.on_managed()
            if wanted.label == "configure" or (not wanted.label and wanted.id == wanted.TRANSITION_CONFIGURE):
                self.trigger_deactivate()  # back to where a manager expects to find it
                self.trigger_cleanup()
        return self._change_state(request, response) if can_make_transition(self, wanted) else response

    def _become_inactive(self, message: str) -> Any:
        try:
            for action in self.actions:
                action.abort("UNKNOWN", "the node was deactivated")
            for hook in self.deactivation_hooks if self.active else ():
                hook()
        finally:  # rclpy swallows a transition's exceptions, and the node must fall silent all the same
            if self.active and self._bond:
                self._bond.close()
            self.active = False
        self._report_inactive(message)
        return TransitionCallbackReturn.SUCCESS

    def _report_inactive(self, message: str) -> None:
        self.health.clear("lifecycle")
        self.health.problem("lifecycle", message)

    def _open_bond(self) -> None:
        if (kind := find_interface("bond/msg/Status")) is None:
            advice = f"{how_to_get('bond')}, or set the manager's bond_timeout to 0"
            self.health.problem("bond", f"no heartbeats, as the package bond is missing: {advice}")
        else:
            self._bond = self._bond or _Bond(self, kind)
            self._bond.open()


class _Bond:
    """The node's end of a bond. Like Nav2's nodes, it carries on when the manager's end falls silent."""

    def __init__(self, node: ManagedNode, kind: Any) -> None:
        period = node.lifecycle.bond_heartbeat_period
        self._node = node
        self._status = kind(id=node.get_name(), heartbeat_period=period, heartbeat_timeout=_HEARTBEAT_TIMEOUT)
        self._publisher = node.create_publisher(kind, "bond", RELIABLE)
        self._timer = node.every(period, self._beat, wall_clock=True)

    def open(self) -> None:
        self._status.instance_id, self._status.active = str(uuid.uuid4()), True
        self._timer.reset()
        self._beat()

    def close(self) -> None:
        self._status.active = False
        self._timer.cancel()
        self._beat()

    def _beat(self) -> None:
        self._status.header = self._node.header("")
        self._publisher.publish(self._status)


def _is_latched(qos: QoSProfile) -> bool:
    return qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
