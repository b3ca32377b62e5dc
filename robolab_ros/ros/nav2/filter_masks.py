"""Masks as Nav2's costmap filters get them: a CostmapFilterInfo names the topic that the mask is on."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nav_msgs.msg import OccupancyGrid

from robolab_ros.core.errors import InputError
from robolab_ros.core.grid import Grid
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import find_interface, how_to_get
from robolab_ros.ros.qos import LATCHED

KEEPOUT, SPEED_PERCENTAGE, SPEED_ABSOLUTE = range(3)  # a filter's type


class FilterMask:
    """`on_mask` gets the CostmapFilterInfo, the mask and its frame. Until it has, the node warns."""

    def __init__(
        self, node: BaseNode, topic: str, types: tuple[int, ...], on_mask: Callable[[Any, Grid, str], None]
    ) -> None:
        self._node, self._types, self._on_mask = node, types, on_mask
        self._key = f"mask of {topic}"
        self._subscription: Any = None
        self.mask_topic = ""
        if kind := find_interface("nav2_msgs/msg/CostmapFilterInfo"):
            node.subscribe(kind, topic, self._on_info, LATCHED)
            self._lack(f"nothing has come on {node.resolve_topic_name(topic)}")
        else:
            self._lack(f"nav2_msgs is missing: {how_to_get('nav2_msgs')}")

    def _lack(self, cause: str) -> None:
        kind = "keep-out" if KEEPOUT in self._types else "speed"
        self._node.health.problem(self._key, f"it has no {kind} mask to obey, as {cause}")

    def _on_info(self, info: Any) -> None:
        if info.type not in self._types:
            raise InputError(
                f"this filter takes the type {' or '.join(map(str, self._types))}, not {info.type}"
            )
        try:
            self.mask_topic = self._node.resolve_topic_name(info.filter_mask_topic)
        except Exception:  # rclpy's errors for bad names share no base class
            raise InputError(f"'{info.filter_mask_topic}' cannot be a topic") from None
        if self._subscription is None:
            self._lack(f"nothing has come on {self.mask_topic}")
        else:
            self._node.destroy_subscription(self._subscription)
        take = partial(self._on_grid, info)
        self._subscription = self._node.subscribe(OccupancyGrid, self.mask_topic, take, LATCHED)

    def _on_grid(self, info: Any, message: OccupancyGrid) -> None:
        self._on_mask(info, convert.from_grid(message), message.header.frame_id.lstrip("/"))
        self._node.health.clear(self._key)
