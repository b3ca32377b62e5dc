"""Fast DDS drops a response if discovering the client takes over 0.1 s, as it can while a stack starts.

Nav2's clients then wait for ever. rclpy only warns, so that warning is the cue to send the response again.
"""

import warnings
from collections.abc import Callable
from typing import Any

from robolab_ros.ros.base.node import BaseNode

_PERIOD = 0.3  # s; each try can block for 0.1 s
_TRIES = 15


def resending(node: BaseNode, send: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    """A service's `send_response` that tries again, between the node's other callbacks."""

    def attempt(response: Any, header: Any, tries: int = _TRIES) -> None:
        with warnings.catch_warnings(record=True) as lost:
            warnings.simplefilter("always")
            send(response, header)

        def again() -> None:
            if not timer.is_canceled():
                timer.cancel()
                node.destroy_timer(timer)
                attempt(response, header, tries - 1)

        if lost and tries > 1:
            timer = node.every(_PERIOD, again, wall_clock=True)
        elif lost:
            node.get_logger().warning(str(lost[0].message))

    return attempt
