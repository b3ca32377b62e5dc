import inspect
import re
import warnings
from pathlib import Path

import pytest
from rclpy.action import ActionServer
from std_msgs.msg import Empty
from std_srvs.srv import Trigger

import robolab_ros
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.rclpy_gaps import resending
from support.bench import Probe

PRIVATE_NAMES = [
    "node._parameter_overrides",
    "node._state_machine.available_transitions",
    "node._state_machine.destroy_when_not_in_use",
    "service.send_response",
    "subscription.handle.take_message",
    "timer.handle.call_timer",
    "action_server.notify_execute",
]


class Managed(ManagedNode):
    executable = "managed"


@pytest.mark.parametrize("name", PRIVATE_NAMES)
def test_this_rclpy_has_the_private_name(bench, name):
    node = bench.start(Managed)
    owner, *parts = name.split(".")
    thing = {
        "node": node,
        "service": next(node.services),
        "subscription": node.subscribe(Empty, "empty", print),
        "timer": next(node.timers),
        "action_server": ActionServer,
    }[owner]
    for part in parts:
        assert hasattr(thing, part), f"this rclpy has no {name}: adapt robolab_ros/ros/rclpy_gaps.py"
        thing = getattr(thing, part)


def test_no_other_module_uses_them():
    private = re.compile(
        r"\._parameter_overrides|\._state_machine|\.send_response|\.handle\.|notify_execute|_rclpy\b"
    )
    users = [
        file.name
        for file in Path(robolab_ros.__file__).parent.rglob("*.py")
        if private.search(file.read_text())
    ]
    assert users == ["rclpy_gaps.py"]


@pytest.mark.parametrize("kind", [Probe, Managed])
def test_every_service_resends_and_does_so_once(bench, kind):
    node = bench.start(kind, name="server")
    node.create_service(Trigger, "trigger", lambda _, response: response)
    for service in node.services:
        assert service.send_response.__qualname__.startswith("resending"), service.srv_name
        assert inspect.ismethod(inspect.getclosurevars(service.send_response).nonlocals["send"])


@pytest.mark.parametrize(("losses", "tries"), [(0, 1), (2, 3), (99, 15)])
def test_a_lost_response_is_sent_again_until_it_leaves_but_not_for_ever(bench, losses, tries):
    sent = []

    def send(*arguments):
        sent.append(arguments)
        if len(sent) <= losses:
            warnings.warn("failed to send response (timeout)", RuntimeWarning, stacklevel=1)

    resending(bench.probe, send)("response", "header")
    bench.wait(8.0)
    assert sent == [("response", "header")] * tries
