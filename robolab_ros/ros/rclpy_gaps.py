"""What the nodes need and rclpy does not offer. No other module uses rclpy's private interface.

`test/ros/test_rclpy_gaps.py` names each thing that a new rclpy has taken away.
"""

import warnings
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer

_RESEND_PERIOD = 0.3  # s; each try can block for 0.1 s
_RESEND_TRIES = 15


def parameter_overrides(node: Any) -> dict[str, Any]:
    """The Parameter objects that the node was started with, by name.

    rclpy reveals only those that get declared, and a misspelt one has to be named.
    """
    return dict(node._parameter_overrides)


def can_make_transition(node: Any, transition: Any) -> bool:
    """Whether a lifecycle node's state allows it. Before Kilted, rclpy's service raises if it does not."""
    possible = node._state_machine.available_transitions
    return any(
        label == transition.label if transition.label else key == transition.id for key, label, *_ in possible
    )


def destroy_state_machine(node: Any) -> None:
    """rclpy leaves that to the garbage collector, and until then the node lingers in its ROS domain."""
    if hasattr(node, "_state_machine"):  # not if the node failed to start
        node._state_machine.destroy_when_not_in_use()


def resend_lost_responses(node: Any) -> None:
    """Fast DDS drops a response if discovering the client takes over 0.1 s, as it can while a stack starts.

    The client then waits for ever. rclpy only warns, so that warning is the cue to send it again.
    Call this again when the node has new services.
    """
    for service in node.services:
        if "send_response" not in vars(service):
            service.send_response = resending(node, service.send_response)


def resending(node: Any, send: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    """A service's `send_response` that tries again, between the node's other callbacks."""

    def attempt(response: Any, header: Any, tries: int = _RESEND_TRIES) -> None:
        with warnings.catch_warnings(record=True) as lost:
            warnings.simplefilter("always")
            send(response, header)

        def again() -> None:
            if not timer.is_canceled():
                timer.cancel()
                node.destroy_timer(timer)
                attempt(response, header, tries - 1)

        if lost and tries > 1:
            timer = node.every(_RESEND_PERIOD, again, wall_clock=True)
        elif lost:
            node.get_logger().warning(str(lost[0].message))

    return attempt


def take_message(subscription: Any, raw: bool) -> Any:
    """The oldest message that has come, or None. Running in step needs an order that no executor keeps."""
    taken = subscription.handle.take_message(subscription.msg_type, raw)
    return None if taken is None else taken[0]


def call_timer(timer: Any) -> None:
    """Run a timer that is due, and start its next period. This too is for running in step."""
    with timer.handle:
        timer.handle.call_timer()
    timer.callback()


class DeferredActionServer(ActionServer):
    """rclpy takes a goal's result only from its execute callback, so that is run once the result is known."""

    def notify_execute(self, goal_handle: Any, execute_callback: Any) -> None:
        pass

    def conclude(self, goal_handle: Any, execute_callback: Callable[[Any], Any]) -> None:
        super().notify_execute(goal_handle, execute_callback)
