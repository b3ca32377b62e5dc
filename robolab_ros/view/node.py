"""The node behind the page: it gathers what to show, and carries out what is clicked."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import KINDS, Fences
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.walker import Walker
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfListener
from robolab_ros.view.layers import LAYERS, walkers_layer
from robolab_ros.view.server import Board

_SILENT_AFTER = 3.5  # s without diagnostics
_MOST_NODES = 200
_POSE_VARIANCES = (0.25, 0.25, (math.pi / 12) ** 2)  # as rviz2's 2D Pose Estimate


class ViewNode(BaseNode):
    executable = "view"
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.board = Board()
        self.walkers: Sequence[Walker] = ()  # of the simulator's world, if there is one
        self._tf = TfListener(self)
        self._fresh: dict[str, Any] = {}  # messages that have not been drawn yet
        self._statuses: dict[str, tuple[float, int, str]] = {}
        self._goals = self.publisher(PoseStamped, "goal_pose")
        self._poses = self.publisher(PoseWithCovarianceStamped, "initialpose")
        self._walls = self.publisher(Marker, "walls")
        self._cancel = self.create_client(Trigger, "cancel")
        for topic, layer in LAYERS.items():
            self.subscribe(layer.kind, topic, partial(self._fresh.__setitem__, topic), layer.qos)
        self.subscribe(DiagnosticArray, "diagnostics", self._on_diagnostics)
        self.every(0.1, self._refresh, wall_clock=True)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name in self._statuses or len(self._statuses) < _MOST_NODES:
                self._statuses[status.name] = time.monotonic(), ord(status.level), status.message[:500]

    def _refresh(self) -> None:
        while not self.board.commands.empty():
            try:
                self.board.say(self._carry_out(self.board.commands.get()))
            except InputError as error:
                self.board.say(str(error))
            except (KeyError, IndexError, TypeError, ValueError, OverflowError):
                self.board.say("that command was not understood")
        if not self.board.viewers:
            return
        fixed = self._fixed_frame()
        for topic in list(self._fresh):
            with suppress(TransformMissing):  # it is tried again next time
                self.guarded(topic, self._draw, topic, fixed)
                del self._fresh[topic]
        with suppress(TransformMissing):
            pose, corners = self._tf.pose(fixed, self.frames.base_frame), self.robot.footprint.vertices
            self.board.post("robot", [*pose, self.robot.radius, corners])
        if self.walkers:
            self.board.post("walkers", walkers_layer(self.walkers, self.now()))
        silent = (3, "silent")
        health = {
            name: rest if time.monotonic() - at < _SILENT_AFTER else silent
            for name, (at, *rest) in self._statuses.items()
        }
        self.board.post("health", sorted([name, *rest] for name, rest in health.items()))

    def _fixed_frame(self) -> str:
        """The map frame, unless the graph has only odometry."""
        try:
            self._tf.pose(self.frames.map_frame, self.frames.odom_frame)
        except TransformMissing:
            return (
                self.frames.map_frame
                if self.count_publishers(self.resolve_topic_name("map"))
                else self.frames.odom_frame
            )
        return self.frames.map_frame

    def _draw(self, topic: str, fixed: str) -> None:
        header, data = LAYERS[topic].draw(self._fresh[topic])
        frame = header.frame_id if header and header.frame_id else fixed
        try:
            place = self._tf.transform(fixed, frame, header and header.stamp)
        except TransformMissing:
            place = self._tf.transform(fixed, frame)
        self.board.post(
            topic, {"matrix": [*place.plane.ravel().tolist(), *place.translation[:2]], "data": data}
        )

    def _carry_out(self, command: dict[str, Any]) -> str:
        """Do it, and say what came of it."""
        header, action = self.header(self._fixed_frame(), convert.to_stamp(0)), command["action"]
        if action == "stop":
            if not self._cancel.service_is_ready():
                return "no node offers the service cancel, so the robot was NOT stopped"
            self._cancel.call_async(Trigger.Request())
            return "stop sent"
        if action in ("goal", "pose"):
            pose = convert.to_pose(
                Pose(float(command["x"]), float(command["y"]), float(command.get("yaw", 0)))
            )
            convert.from_pose(pose)
            if action == "goal":
                pose.orientation.w *= "yaw" in command  # a plain click: any heading will do
                return _sent(self._goals, PoseStamped(header=header, pose=pose), "goal sent")
            estimate = PoseWithCovarianceStamped(header=header)
            estimate.pose.pose, estimate.pose.covariance = (
                pose,
                convert.to_covariance(np.diag(_POSE_VARIANCES)),
            )
            return _sent(self._poses, estimate, "pose sent")
        kind, name = command["kind"], command["name"]
        marker = Marker(header=header, ns=f"{KINDS[KINDS.index(kind)]}/{name}", type=Marker.LINE_STRIP)
        if action == "remove":
            marker.action = Marker.DELETE
            return _sent(self._walls, marker, f"removed {name}")
        checked = Fences().added(kind, name, command["points"])
        marker.points = [convert.to_point(point) for _, _, corners in checked for point in corners]
        return _sent(self._walls, marker, f"added {name}")


def _sent(publisher: Any, message: Any, done: str) -> str:
    publisher.publish(message)
    return done if publisher.get_subscription_count() else f"no node listens on {publisher.topic_name}"
