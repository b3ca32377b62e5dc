"""Any stack that serves `navigate_to_pose`, started by a command, as the soak drives it."""

import re
import shlex
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.action import ActionClient

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.errors import InputError, JobFailed, suggest
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.fences import save_fences
from robolab_ros.nodes.odometry import OdometryNode
from robolab_ros.nodes.simulation.simulator import SimulatorNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import find_interface, how_to_get
from robolab_ros.ros.tf import TfPublisher
from robolab_ros.sim.simulation import Simulation
from robolab_ros.soak.external_command import ExternalCommand
from robolab_ros.soak.pose_listener import PoseListener
from robolab_ros.soak.stack import Cause, Result
from robolab_ros.soak.staging import Stage

_START_TIMEOUT = 180.0  # s on the wall clock
_READY_FOR = 2.0  # s, in which discovery ends
_NEAR_START = 1.0  # m; a smaller error is for the referee to judge
_START_COVARIANCE = np.diag([0.05, 0.05, 0.05]) ** 2
_SLOWEST = 5.0  # times its length that a step may take, for a stack that never rests
_POLL = 0.005  # s between looks at a busy stack
_CAUSES = {GoalStatus.STATUS_SUCCEEDED: Cause.ARRIVED, GoalStatus.STATUS_CANCELED: Cause.CANCELLED}


@dataclass(frozen=True)
class ExternalLauncher:
    command: str  # in which {map}, {robot} and {fences} stand for a mission's files
    logs: Path  # the folder for what the command prints

    @contextmanager
    def __call__(self, stage: Stage) -> Iterator["ExternalStack"]:
        action = find_interface("nav2_msgs/action/NavigateToPose")
        if action is None:
            raise InputError(f"an external stack needs nav2_msgs: {how_to_get('nav2_msgs')}")
        words, log = self._words(stage), self.logs / f"{stage.mission.seed}.log"
        with (
            private_domain(),
            ExternalCommand(words, log) as command,
            Graph(in_step=False, log_level="fatal") as graph,
        ):
            stack = ExternalStack(stage, graph, command, action)
            stack.bring_up()
            yield stack

    def _words(self, stage: Stage) -> list[str]:
        files = {"map": stage.folder / "map.yaml", "fences": stage.folder / "fences.yaml"}
        files["robot"] = stage.robot_file
        if not stage.mission.keepouts:
            save_fences(Fences(), files["fences"])

        def path(match: re.Match[str]) -> str:
            if match[1] not in files:
                raise InputError(f"the command cannot have {match[0]}: {suggest(match[1], files)}")
            return str(files[match[1]])

        try:
            words = shlex.split(self.command)
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {error}") from None
        return [re.sub(r"\{(\w+)\}", path, word) for word in words]


class _HeldSimulator(SimulatorNode):
    """It steps only when told to. A stack needs time and scans to start, so an empty world runs first."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.mission, self.began = self.simulation, 0.0  # s on the clock at the mission's time 0
        calm = replace(self.mission.world, faults=(), people=())
        self.simulation = Simulation(calm, self.robot, self.mission.seed, self.mission.conditions)

    def begin_mission(self) -> None:
        self.simulation, self.began = self.mission, self.simulation.time

    def may_start(self) -> bool:
        return False

    def publish_time(self, time: float) -> None:
        super().publish_time(self.began + time)


class ExternalStack(PoseListener):
    def __init__(self, stage: Stage, graph: Graph, command: ExternalCommand, action: Any) -> None:
        shared = {"robot": str(stage.robot_file), "use_sim_time": True}
        world = {"world": str(stage.folder / "world.yaml"), "seed": stage.mission.seed, "conditions": "field"}
        self._simulator = graph.add(_HeldSimulator, {**shared, **world, "use_sim_time": False})
        graph.add(OdometryNode, {**shared, "initial_pose": list(stage.mission.start)})
        self.simulation, self.command = self._simulator.mission, command
        self.results: list[Result] = []
        self.named = set(Cause)  # there are no standard words for diagnostics, so none are asked for
        self._graph, self._action, self._start = graph, action, stage.mission.start
        self._due = time.monotonic()  # of the next step
        self._goal = Pose()
        self._request: Any = None  # the one whose result counts
        self._handle: Any = None
        self._cancelled = False
        super().__init__(graph)
        user = self._user
        self._client = ActionClient(user, action, "navigate_to_pose")
        TfPublisher(user).send_static({("base_link", "base_footprint"): Pose()})  # Nav2's file uses both

    def bring_up(self) -> None:
        """Tell it where the robot is, and wait until it would take a goal."""
        poses = self._user.publisher(PoseWithCovarianceStamped, "initialpose")
        states = self._user.create_client(GetState, "bt_navigator/get_state")
        deadline, ready_for, told = time.monotonic() + _START_TIMEOUT, 0.0, False
        while ready_for < _READY_FOR:
            belief, listens = self.belief(), poses.get_subscription_count()
            placed = belief is not None and belief.distance_to(self._start) < _NEAR_START
            if listens and not (placed and told):
                poses.publish(self._initial_pose())
                told = True
            state = states.call_async(GetState.Request()) if states.service_is_ready() else None
            until = self._simulator.simulation.time + 1.0
            while self._simulator.simulation.time < until:
                self.step()
            lacks = {
                "nothing serves navigate_to_pose": not self.is_listening(),
                "map -> base_link is not at the start": not placed,
                "bt_navigator is not active": state is not None
                and not (state.done() and state.result().current_state.id == State.PRIMARY_STATE_ACTIVE),
            }
            ready_for = 0.0 if any(lacks.values()) else ready_for + 1.0
            if time.monotonic() > deadline and not ready_for:
                reason = next(words for words, holds in lacks.items() if holds)
                raise JobFailed(f"after {_START_TIMEOUT:.0f} s, {reason}; see {self.command.log}")
        self._simulator.begin_mission()
        self.began = self._simulator.began
        self.estimate = None

    def step(self) -> None:
        """In real time, as a stack's loops may run by the wall clock; and slower while it is still busy."""
        self.command.check()
        self._simulator.step()
        period, now = self._simulator.timing.time_step, time.monotonic()
        self._due = max(self._due + period, now + period / 2)
        self._serve_until(self._due)
        while self.command.is_busy() and time.monotonic() < now + _SLOWEST * period:
            self._serve_until(time.monotonic() + _POLL)

    def is_listening(self) -> bool:
        return bool(self._client.server_is_ready())

    def send(self, goal: Pose) -> None:
        pose = PoseStamped(header=self._user.header("map"), pose=convert.to_pose(goal))
        self._goal, self._request, self._handle = goal, self._action.Goal(pose=pose), None
        self._cancelled = False
        self._client.send_goal_async(self._request).add_done_callback(partial(self._on_answer, self._request))

    def cancel(self) -> None:
        self._cancelled = True
        if self._handle:
            self._handle.cancel_goal_async()

    def pause(self) -> None:
        """The action has none, so the goal is cancelled, and later sent again."""
        self._request = None
        self.cancel()

    def resume(self) -> None:
        self.send(self._goal)

    def _serve_until(self, end: float) -> None:
        while (left := end - time.monotonic()) > 0:
            self._graph.serve(left)

    def _initial_pose(self) -> PoseWithCovarianceStamped:
        message = PoseWithCovarianceStamped(header=self._user.header("map"))
        message.pose.pose = convert.to_pose(self._start)
        message.pose.covariance = convert.to_covariance(_START_COVARIANCE)
        return message

    def _on_answer(self, request: Any, future: Any) -> None:
        handle, counts = future.result(), request is self._request
        if handle.accepted and (self._cancelled or not counts):
            handle.cancel_goal_async()
        if counts and handle.accepted:
            self._handle = handle
            handle.get_result_async().add_done_callback(partial(self._on_result, request))
        elif counts:
            self.results.append(Result(Cause.UNSTATED, "it rejected the goal"))

    def _on_result(self, request: Any, future: Any) -> None:
        if request is self._request:
            answer = future.result()
            code, words = (getattr(answer.result, name, "") for name in ("error_code", "error_msg"))
            reason = words or (f"error code {code}" if code else "")
            self.results.append(Result(_CAUSES.get(answer.status, Cause.UNSTATED), reason))
