"""The stack of `robolab navigate`, in step with the simulator on a private domain, as the soak drives it."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.restarts import Restarts
from robolab_ros.bringup.runner import add_node, check_stack
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.goals import GoalClient
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener
from robolab_ros.soak.stack import Cause, Result
from robolab_ros.soak.staging import Stage

_LEFT_OUT = ("coverage_planner", "lifecycle_manager")  # one is idle; the other's calls would not keep step
_SERVICE_TIMEOUT = 30.0  # s on the wall clock
_WORDS = {
    Cause.STUCK: r"stuck",
    Cause.BASE: r"motor|base does not follow",
    Cause.SENSOR: r"blind|no fresh",
    Cause.BAD_GOAL: r"the goal .*(wall|obstacle|map)",
    Cause.LOST: r"not localized|pose is not known",
    Cause.BLOCKED: r"route|no path",
}


@contextmanager
def launch(stage: Stage) -> Iterator["OwnStack"]:
    with private_domain(), Graph(in_step=True, log_level="fatal") as graph:
        yield OwnStack(stage, graph)


class _UserNode(BaseNode):
    executable = "soak"


class OwnStack:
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
        self._localized, self._ended, self._error = False, set[bytes](), ""
        self._user = user = graph.add(_UserNode, {"use_sim_time": True})
        self._goals, self._tf = GoalClient(user), TfListener(user)
        self._services = {name: user.create_client(Trigger, name) for name in ("cancel", "pause", "resume")}
        user.subscribe(GoalStatus, "goal_status", self._on_status, LATCHED)
        user.subscribe(DiagnosticArray, "diagnostics", self._on_diagnostics)
        user.subscribe(Bool, "localized", lambda message: setattr(self, "_localized", message.data), LATCHED)
        graph.settle()

    def step(self) -> None:
        self._restarts.update(self.simulation.time)
        self._simulator.step()
        self._graph.settle()

    def is_listening(self) -> bool:
        return any(node.get_name() == "bt_navigator" for node in self._graph.nodes)

    def send(self, goal: Pose) -> None:
        self.named.clear()
        self._goals.send("map", *goal)
        self._graph.settle()

    def cancel(self) -> None:
        self._call("cancel")

    def pause(self) -> None:
        self._call("pause")

    def resume(self) -> None:
        self._call("resume")

    def belief(self) -> Pose | None:
        with suppress(TransformMissing):
            return self._tf.pose("map", "base_link") if self._localized else None
        return None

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
        if message.status == GoalStatus.STATUS_SUCCEEDED:
            self.results.append(Result(Cause.ARRIVED))
        elif message.status == GoalStatus.STATUS_CANCELED:
            self.results.append(Result(Cause.CANCELLED))
        elif message.status == GoalStatus.STATUS_ABORTED:
            self.results.append(Result(next(iter(_named_in(self._error)), Cause.OTHER), self._error))

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.level != DiagnosticStatus.OK:
                self.named.update(_named_in(status.message))
                if "aborted" in status.message:
                    self._error = status.message


def _named_in(message: str) -> list[Cause]:
    return [cause for cause, words in _WORDS.items() if re.search(words, message)]
