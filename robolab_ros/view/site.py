"""The page's end of the site's topics."""

import uuid
from typing import Any

from std_msgs.msg import String

from robolab_ros.core.errors import JobFailed
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.job_messages import from_json, to_json
from robolab_ros.ros.qos import LATCHED
from robolab_ros.view.latest import SILENT_AFTER, Latest
from robolab_ros.view.waiting import Steps, wait_for


class SiteLink:
    """Several pages may ask at once. No command is sent again, so none is done long after it was given."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._contents = Latest(node, String, "site", LATCHED, read=from_json)
        self._status = Latest(node, String, "site/status", LATCHED, lifetime=SILENT_AFTER, read=from_json)
        self._commands = node.publisher(String, "site/command")
        self._replies: dict[str, Any] = {}  # by the id of each command that awaits one
        node.subscribe(String, "site/reply", self._on_reply)

    @property
    def status(self) -> dict[str, Any]:
        """Empty unless a site's node is running."""
        return self._status.value or {}

    @property
    def contents(self) -> dict[str, Any] | None:
        """The places, rooms, slow zones and dock."""
        return self._contents.value if self.status else None

    def ask(self, **command: Any) -> Steps:
        if not self.status:
            raise JobFailed("no site is running")
        key = uuid.uuid4().hex
        self._replies[key] = None
        self._commands.publish(to_json(**command, id=key))
        try:
            reply = yield from wait_for(self._node, lambda: self._replies[key], "the site has not answered")
        finally:
            del self._replies[key]
        if not reply["success"]:
            raise JobFailed(reply["message"])
        return reply["message"]

    def _on_reply(self, message: String) -> None:
        reply = from_json(message)
        if (key := str(reply.get("id"))) in self._replies:
            self._replies[key] = reply
