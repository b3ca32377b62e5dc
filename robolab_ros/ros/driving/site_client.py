"""Giving a site commands, and learning how they went."""

import uuid
from typing import Any

from std_msgs.msg import String

from robolab_ros.core.site.jobs import JOBS
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_messages import from_json, to_json
from robolab_ros.ros.qos import LATCHED


class SiteClient:
    """One command at a time, sent again each second until it is answered."""

    def __init__(self, node: BaseNode) -> None:
        self.site: dict[str, Any] = {}  # as on the topic `site`; empty until it has come
        self.status: dict[str, Any] = {}  # as on `site/status`
        self.reply: dict[str, Any] = {}  # to the last command
        self.result: dict[str, Any] = {}  # `success` and `message`, once that command or its job is over
        self._command: dict[str, Any] = {}
        self._commands = node.publisher(String, "site/command")
        node.subscribe(String, "site", lambda message: setattr(self, "site", from_json(message)), LATCHED)
        node.subscribe(String, "site/status", self._on_status, LATCHED)
        node.subscribe(String, "site/reply", self._on_reply)
        node.periodic_tasks.append(self._publish)

    def send(self, command: str, **arguments: Any) -> None:
        self._command = {"id": uuid.uuid4().hex, "command": command, **arguments}
        self.reply, self.result = {}, {}
        self._publish()

    def _publish(self) -> None:
        if self._command and not self.reply:
            self._commands.publish(to_json(**self._command))

    def _on_reply(self, message: String) -> None:
        reply = from_json(message)
        if self._command and reply.get("id") == self._command["id"]:
            self.reply = reply
            if not (reply.get("success") and self._command["command"] in JOBS):
                self.result = reply

    def _on_status(self, message: String) -> None:
        self.status = from_json(message)
        last = self.status.get("last")
        if self._command and isinstance(last, dict) and last.get("id") == self._command["id"]:
            self.result = last
