"""The stack of `robolab navigate`, in step with the simulator on a private domain, as the soak drives it."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_srvs.srv import Trigger

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.restarts import Restarts
from robolab_ros.bringup.runner import add_node, check_stack
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.driving.goals import GoalClient
from robolab_ros.ros.qos import LATCHED
from robolab_ros.soak.pose_listener import PoseListener
from robolab_ros.soak.stack import Cause, Result
from robolab_ros.soak.staging import Stage

_LEFT_OUT = (
    "coverage_planner",
    "site",
    "lifecycle_manager",
)  # two are idle; the last's calls would not keep step
_SERVICE_TIMEOUT = 30.0  # s on the wall clock
_ENDS = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED
_CAUSES = {
    Cause.ARRIVED: ["ARRIVED"],
    Cause.CANCELLED: ["CANCELLED"],
    Cause.BAD_GOAL: ["GOAL_OUTSIDE_MAP", "GOAL_OCCUPIED"],
    Cause.BLOCKED: ["START_OCCUPIED", "NO_VALID_PATH", "PATH_BLOCKED", "BLOCKED"],
    Cause.STUCK: ["STUCK"],
    Cause.BASE: ["BASE_HELD", "MOTOR_FAULT"],
    Cause.SENSOR: ["NO_SENSOR"],
    Cause.LOST: ["NOT_LOCALIZED", "START_OUTSIDE_MAP"],
    Cause.NODE: ["NO_TRANSFORM", "RESTARTED"],
}
_WARNINGS = {Cause.STUCK: "is stuck", Cause.BASE: "motor|base does not follow", Cause.SENSOR: "is blind"}


@contextmanager
def launch(stage: Stage) -> Iterator["OwnStack"]:
    with private_domain(), Graph(in_step=True, log_level="fatal") as graph:
        yield OwnStack(stage, graph)


class OwnStack(PoseListener):
    def __init__(self, stage: Stage, graph: Graph) -> None:
        mission, folder = stage.mission, stage.folder
        wanted = Navigation(
            map=str(folder / "map.yaml"),
            robot=str(stage.robot_file),
            world=str(folder / "world.yaml"),
            fences=str(folder / "fences.yaml") if mission.keepouts else None,
            conditions="field",
            settings={"simulator.seed": mission.seed, "amcl.seed": mission.seed, **mission.settings},
        )
        stack, _ = describe_navigation(wanted, folder)
        check_stack(stack)
        self._simulator, *_ = [add_node(graph, node) for node in stack.nodes if node.name not in _LEFT_OUT]
        self.simulation = self._simulator.simulation
        self.results: list[Result] = []
        self.named: set[Cause] = set()
        self._graph, self._restarts = graph, Restarts(graph, stack, partial(add_node, graph))
        self._awaited, self._ends = False, dict[bytes, int]()
        super().__init__(graph)
        user = self._user
        self._goals = GoalClient(user)
        self._services = {name: user.create_client(Trigger, name) for name in ("cancel", "pause", "resume")}
        user.subscribe(GoalStatus, "goal_status", self._on_status, LATCHED)
        user.subscribe(DiagnosticArray, "diagnostics", self._on_diagnostics)
        graph.settle()

    def step(self) -> None:
        self._restarts.update(self.simulation.time)
        self._simulator.step()
        self._graph.settle()
        if self._awaited and (outcome := self._goals.outcome):
            causes = (cause for cause, names in _CAUSES.items() if outcome.cause.name in names)
            self.results.append(Result(next(causes, Cause.OTHER), outcome.reason))
            self._awaited = False

    def is_listening(self) -> bool:
        return any(node.get_name() == "bt_navigator" for node in self._graph.nodes)

    def send(self, goal: Pose) -> None:
        self.named, self._awaited = set(), True
        self._goals.send("map", *goal)
        self._graph.settle()

    def cancel(self) -> None:
        self._call("cancel")

    def pause(self) -> None:
        self._call("pause")

    def resume(self) -> None:
        self._call("resume")

    def _call(self, service: str) -> None:
        """Simulated time stands still meanwhile, so the run does not depend on how long the call takes."""
        client, deadline = self._services[service], time.monotonic() + _SERVICE_TIMEOUT
        answer: Any = None
        while not (answer and answer.done()):
            if time.monotonic() > deadline:
                raise TimeoutError(f"nothing answers {service}")
            if answer is None and client.service_is_ready():
                answer = client.call_async(Trigger.Request())
            self._graph.serve(0.005)

    def _on_status(self, message: GoalStatus) -> None:
        """A second end of one goal would go unnoticed by the client."""
        job = bytes(message.goal_info.goal_id.uuid)
        if message.status in _ENDS and self._ends.setdefault(job, message.status) != message.status:
            self.results.append(Result(Cause.OTHER, "its status changed after it had ended"))

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.level != DiagnosticStatus.OK:
                self.named |= {
                    cause for cause, words in _WARNINGS.items() if re.search(words, status.message)
                }
