"""The node behind the page: it gathers what to show, and carries out what is asked."""

from collections.abc import Sequence
from typing import Any

from sensor_msgs.msg import BatteryState

from robolab_ros.core.walker import Walker
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.qos import SENSOR
from robolab_ros.ros.tf import TfListener
from robolab_ros.view.activity import Activity
from robolab_ros.view.commands import Commands
from robolab_ros.view.latest import Latest, steady_time
from robolab_ros.view.layers import listed, walkers_layer
from robolab_ros.view.scene import Scene
from robolab_ros.view.server import Board
from robolab_ros.view.site import SiteLink
from robolab_ros.view.tracking import RobotTrack

_PERIOD = 0.1  # s
_BATTERY_LIFETIME = 15.0  # s; some bases report it seldom


class ViewNode(BaseNode):
    """The node behind the page: it gathers what to show, and carries out what is asked."""

    executable = "view"
    frames = Declared(Frames)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.board = Board()
        self.walkers: Sequence[Walker] = ()  # of the simulator's world, if there is one
        tf = TfListener(self)
        self._track = RobotTrack(self, tf, self.frames)
        self._scene = Scene(self, tf, self.board)
        self._site = SiteLink(self)
        self._activity = Activity(self, tf, self._track, self._site)
        self._commands = Commands(self, self._scene, self._track, self._activity, self._site)
        self._battery = Latest(self, BatteryState, "battery_state", SENSOR, lifetime=_BATTERY_LIFETIME)
        self.every(_PERIOD, self._refresh, wall_clock=True)
        self.periodic_tasks.append(self._post_trail)

    def on_stop(self) -> None:
        self._commands.abandon()

    def _refresh(self) -> None:
        if self.finished:
            return
        self._track.update()
        self._activity.update()
        while not self.board.requests.empty():
            self._commands.begin(self.board.requests.get())
        self._commands.advance()
        if self.board.viewers:
            self._post()
            self.board.heartbeat = steady_time(self)

    def _post(self) -> None:
        board, track, activity, site = self.board, self._track, self._activity, self._site
        by_hand = bool(self._commands.joystick.grip)
        self._scene.post(track.frame, activity.driving and not by_hand)
        body = {"radius": self.robot.radius, "corners": self.robot.footprint.vertices}
        board.post(
            "robot", track.pose and {"data": {"pose": listed(track.pose), "fresh": track.fresh, **body}}
        )
        goal = activity.goal() or self._end_of_plan()
        board.post("goal", goal and {"data": goal})
        board.post("site", site.contents)
        board.post("offered", self._commands.offered())
        board.post("battery", self._charge())
        facts = {"paused": activity.paused, **{key: site.status.get(key) for key in ("progress", "docked")}}
        board.post("activity", activity.line(by_hand)._asdict() | facts)
        if self.walkers:
            board.post("walkers", walkers_layer(self.walkers, self.now()))
        if not track.trail:
            self._post_trail()

    def _post_trail(self) -> None:
        self.board.post("trail", {"data": list(self._track.trail)} if self._track.trail else None)

    def _end_of_plan(self) -> list[float] | None:
        """A goal that came by an action is known only by its plan."""
        plan = self._scene.topics["plan"].value
        if not (
            self._activity.has_goal and plan and plan.poses and plan.header.frame_id == self._track.frame
        ):
            return None
        return [plan.poses[-1].pose.position.x, plan.poses[-1].pose.position.y]

    def _charge(self) -> dict[str, Any] | None:
        state = self._battery.value
        if state is None or not 0 <= state.percentage <= 1:
            return None
        charging = state.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
        return {"percent": round(100 * state.percentage), "charging": charging}
