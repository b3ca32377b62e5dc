"""Speed limits: Nav2's topic `speed_limit`, the masks of its speed filters, and a site's slow zones."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from std_msgs.msg import String

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import DriveLimits, Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.zones.masks import SpeedMask
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.sites import site_from
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Frames
from robolab_ros.ros.driving.job_messages import from_json
from robolab_ros.ros.messages.generated_interfaces import find_interface
from robolab_ros.ros.nav2.filter_masks import SPEED_ABSOLUTE, SPEED_PERCENTAGE, FilterMask
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener


@dataclass(frozen=True)
class ZoneOptions(Parameters):
    collision_zones: str = parameter("", "Zones round the body, as YAML with the collision monitor's keys")
    speed_mask: str = parameter("", "A map whose cells hold speed limits", fixed=True)
    speed_mask_base: float = parameter(
        100.0, "A cell's limit is this, plus its value times the next", fixed=True
    )
    speed_mask_multiplier: float = parameter(-1.0, "What a cell's value is multiplied by", fixed=True)
    speed_mask_percentage: bool = parameter(
        True, "That limit is a percentage of max_speed, not m/s", fixed=True
    )
    filter_info_topics: str = parameter("", "Those of Nav2's filters whose masks it obeys", fixed=True)


class SpeedLimits:
    def __init__(self, node: BaseNode, tf: TfListener, options: ZoneOptions) -> None:
        self._tf = tf
        self._announced = math.inf, False  # the limit, and whether it is a percentage
        self._masks: dict[str, tuple[SpeedMask, str]] = {}  # each with its frame, or "" for the map's
        self._slow_zones: list[SpeedMask] = []
        node.subscribe(String, "site", self._on_site, LATCHED)
        if options.speed_mask:
            scale = options.speed_mask_base, options.speed_mask_multiplier, options.speed_mask_percentage
            self._masks["speed_mask"] = SpeedMask(load_map(options.speed_mask), *scale), ""
        for topic in options.filter_info_topics.replace(",", " ").split():
            FilterMask(node, topic, (SPEED_PERCENTAGE, SPEED_ABSOLUTE), partial(self._on_mask, topic))
        if kind := find_interface("nav2_msgs/msg/SpeedLimit"):
            BaseNode.subscribe(node, kind, "speed_limit", self._on_limit)  # an inactive node listens too

    def at(self, pose: Pose, velocity: Velocity, limits: DriveLimits, frames: Frames) -> dict[str, float]:
        """In m/s by their source, for a pose in the odom frame. Raises TransformMissing."""
        limit, percentage = self._announced
        speeds = {"speed_limit": limit * limits.max_speed / 100 if percentage else limit}
        for source, (mask, frame) in self._masks.items():
            on_mask = self._tf.pose(frame or frames.map_frame, frames.odom_frame) @ pose
            speeds[source] = mask.limit(on_mask, velocity, limits)
        speeds["a slow zone"] = math.inf
        if self._slow_zones:
            on_map = self._tf.pose(frames.map_frame, frames.odom_frame) @ pose
            speeds["a slow zone"] = min(zone.limit(on_map, velocity, limits) for zone in self._slow_zones)
        return speeds

    def _on_site(self, message: String) -> None:
        zones = site_from({"slow_zones": from_json(message).get("slow_zones")}).slow_zones
        self._slow_zones = [SpeedMask.of_area(*zone) for zone in zones.values()]

    def _on_limit(self, message: Any) -> None:
        if not message.speed_limit >= 0:
            raise InputError(f"a limit must be positive, or 0 for none, not {message.speed_limit}")
        self._announced = message.speed_limit or math.inf, message.percentage

    def _on_mask(self, topic: str, info: Any, mask: Grid, frame: str) -> None:
        self._masks[topic] = SpeedMask(mask, info.base, info.multiplier, info.type == SPEED_PERCENTAGE), frame
