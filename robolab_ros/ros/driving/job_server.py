"""The end that does jobs: the driver's for plans, and the planner's for goals."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from action_msgs.msg import GoalStatus
from std_msgs.msg import String
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import CANCELLED, REPLACED, WITHDRAWN, Outcome
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_messages import JobStatus, from_json
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener


class Worker(Protocol):
    """What the server asks of its node. The node tells it how things go by `begin`, `wait` and `end`."""

    def stop_job(self, outcome: Outcome) -> None:
        """End the running job so, if there is one."""

    def cancel_others(self) -> bool:
        """Pass a cancel that found no job on to the server below. Returns whether that one has a job."""
        return False

    def pause_job(self, paused: bool) -> None:
        """Stand still and keep the job, or go on. It holds for later jobs too."""

    def on_job_command(self, name: str, job: str, arguments: dict[str, Any]) -> None:
        """Any other command, such as a job that is no plan. Raises InputError for one that it lacks."""


class JobServer:
    """The robot's `front` server also has `goal_status` and the services cancel, pause and resume."""

    def __init__(
        self, node: BaseNode, worker: Worker, *, front: bool = True, tf: TfListener | None = None
    ) -> None:
        """A cancel also drops the jobs that still wait in `tf` for a transform."""
        self.status, self._tf = JobStatus(), tf
        self.listeners: list[Callable[[JobStatus], None]] = []  # told of each change
        self._node, self._worker = node, worker
        self._publishers: dict[str, tuple[Any, bool]] = {}
        self._goal_status, self._goal_statuses = GoalStatus(), None
        node.periodic_tasks.append(self._publish)  # for a client that starts later
        if front:
            self._goal_statuses = node.publisher(GoalStatus, "goal_status", LATCHED)
            self._goal_statuses.publish(self._goal_status)
            self._offer_services()

    def serve(self, topic: str, *, unless_served: bool = False) -> None:
        """Answer the clients that send their jobs on that topic. The node subscribes to it itself."""
        if topic not in self._publishers:
            resolved = self._node.resolve_topic_name(topic)
            self._publishers[topic] = self._node.publisher(String, f"{resolved}/job_status"), unless_served
            self._node.subscribe(String, f"{resolved}/job_command", self._on_command)

    def begin(self, job: str = "", outcome: Outcome | None = None) -> str:
        """A job has come, with its sender's id if it has one. With an outcome it is over at once."""
        job = job or uuid.uuid4().hex
        if self.status.running and self.status.id != job:
            self._change(running=False, outcome=REPLACED)
        self._goal_status.goal_info.stamp = self._node.get_clock().now().to_msg()
        self._goal_status.goal_info.goal_id.uuid = np.frombuffer(bytes.fromhex(job), np.uint8)
        self._conclude(outcome, id=job, running=outcome is None)
        return job

    def wait(self, cause: Outcome | None) -> None:
        """Say what the running job waits for, or that it goes on."""
        if self.status.running and cause != self.status.outcome:
            self._change(outcome=cause)

    def end(self, outcome: Outcome) -> None:
        if self.status.running:
            self._conclude(outcome, running=False)

    def cancel(self, pass_on: bool = True) -> bool:
        """End the job, and tell every client to drop what it has in hand. False if there was nothing."""
        pending = self.status.running or self.status.outcome == WITHDRAWN  # its sender may be planning anew
        if pass_on and not self.status.running:
            pending |= self._worker.cancel_others()
        self.status = replace(self.status, cancels=self.status.cancels + 1)
        if self._tf:
            for topic in self._publishers:
                self._tf.discard(topic)
        self._worker.stop_job(CANCELLED)
        if self.status.outcome == WITHDRAWN:
            self._conclude(CANCELLED)
        self.pause(False)
        return pending

    def pause(self, paused: bool) -> None:
        self._change(paused=paused)
        self._worker.pause_job(paused)

    def pass_on(self, message: GoalStatus) -> None:
        """Publish another server's `goal_status` as this one's."""
        if self._goal_statuses:
            self._goal_statuses.publish(message)

    def _conclude(self, outcome: Outcome | None, **fields: Any) -> None:
        self._node.health.clear("job")
        if outcome and not outcome.cause.is_ordinary:
            self._node.health.problem("job", f"gave up: {outcome.reason}", ERROR)
        self._goal_status.status = replace(self.status, outcome=outcome, **fields).code
        self.pass_on(self._goal_status)
        self._change(outcome=outcome, **fields)

    def _change(self, **fields: Any) -> None:
        status = self.status = replace(self.status, **fields)
        self._node.health.values["cause"] = status.outcome.cause.name if status.outcome else "none"
        self._publish()
        for listener in self.listeners:
            listener(status)

    def _publish(self) -> None:
        for publisher, unless_served in self._publishers.values():
            if not (unless_served and self._node.count_publishers(publisher.topic_name) > 1):
                publisher.publish(self.status.to_message())

    def _on_command(self, message: String) -> None:
        arguments = from_json(message)
        name, job = arguments.pop("command", None), str(arguments.pop("id", ""))
        if name == "cancel":
            self.cancel()
        elif name in ("pause", "resume"):
            self.pause(name == "pause")
        elif name == "withdraw":
            if job == self.status.id:
                self._worker.stop_job(WITHDRAWN)
        elif len(job) == 32 and not job.strip("0123456789abcdef"):
            self._worker.on_job_command(str(name), job, arguments)
        else:
            raise InputError(f"the command {name} needs an id of 32 hexadecimal digits")

    def _offer_services(self) -> None:
        def cancel(_: Any, response: Any) -> Any:
            response.success = self.cancel()
            response.message = "cancelled" if response.success else "it was not driving"
            return response

        def pausing(paused: bool) -> Callable[[Any, Any], Any]:
            def answer(_: Any, response: Any) -> Any:
                self.pause(paused)
                response.success, response.message = True, "paused" if paused else "resumed"
                return response

            return answer

        # Where `cancel` is remapped, as to controller/cancel, the other two go with it.
        folder = self._node.resolve_service_name("cancel").rpartition("/")[0]
        self._node.create_service(Trigger, "cancel", cancel)
        self._node.create_service(Trigger, f"{folder}/pause", pausing(True))
        self._node.create_service(Trigger, f"{folder}/resume", pausing(False))
