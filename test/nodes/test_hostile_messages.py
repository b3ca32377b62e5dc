"""Every subscription of every shipped node gets each field of its type spoilt in turn, in a running stack."""

import copy
from pathlib import Path

import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import BatteryState, LaserScan

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.formats.shipped import share_folder, shipped_names
from robolab_ros.nodes import executables
from support.bench import Probe
from support.hostile import nan_fields, plausible, spoilers

_QUIET = {"referee.bag": False, "referee.picture": False, "referee.keep_going": True}
_FOR_ALL = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_VARIANTS = [
    ("gauntlet", {"settings": {"mode": "potential_field", **_QUIET}}),
    ("goto", {"robot": "khepera4"}),
    (str(share_folder() / "config" / "navigation.yaml"), {}),
    (str(Path(__file__).parents[2] / "examples" / "relay.yaml"), {}),
]
_UNMEASURED = {
    LaserScan: {"ranges"},
    BatteryState: {"voltage", "temperature", "current", "charge", "capacity", "design_capacity"},
}
_STEPS = 12  # of the simulator, for each type of message
_SWITCHES = ("mode", "slam", "sensors", "follow_goals")  # parameters that change what a node listens to


def stack_of(name, options, out=None):
    return describe_stack(Request(name, out=out, **{"settings": _QUIET, **options}))


def cases():
    """Each scenario with those of its nodes that no earlier one has."""
    seen = set()
    for name, options in [*((name, {}) for name in shipped_names("config/scenarios")), *_VARIANTS]:
        new = []
        for node in stack_of(name, options).nodes:
            kind = (node.executable, *(node.parameters.get(key) for key in _SWITCHES))
            kind += (node.parameters["robot"],) if node.executable == "simulator" else ()
            new += [] if kind in seen else [node]
            seen.add(kind)
        if new:
            yield pytest.param(name, options, new, id="-".join([Path(name).stem, *options]))


CASES = list(cases())


def test_no_node_is_left_out():
    assert {node.executable for case in CASES for node in case.values[2]} >= set(executables())


def watch(node, last, spoilt):
    """Note what the node publishes. NaN is no fault where the message's definition says "not measured"."""
    for publisher in node.publishers:

        def publish(message, topic=publisher.topic_name, send=publisher.publish, kind=publisher.msg_type):
            message = deserialize_message(message, kind) if isinstance(message, bytes) else message
            last[topic] = message
            fields = set(nan_fields(message)) - _UNMEASURED.get(kind, set())
            spoilt.extend(f"{node.get_name()} published NaN in {field} on {topic}" for field in fields)
            send(message)

        publisher.publish = publish


@pytest.mark.parametrize(("name", "options", "targets"), CASES)
def test_no_node_crashes_or_publishes_nan(name, options, targets, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    last, spoilt, failures, stepped = {}, [], {}, set()
    with private_domain(), Graph(in_step=True, log_level="fatal") as graph:
        nodes = {node.name: add_node(graph, node) for node in stack_of(name, options, str(tmp_path)).nodes}
        probe = graph.add(Probe, {"use_sim_time": True})
        for node in nodes.values():
            watch(node, last, spoilt)

        def run(steps):
            for _ in range(steps):
                nodes["simulator"].step()
                graph.settle()

        def attempt(label, publisher, message, steps):
            try:
                publisher.publish(message)
                graph.settle()
                run(steps)
            except Exception as error:
                failures.setdefault(repr(error)[:150], label)
            failures.update({words: label for words in spoilt if words not in failures})

        run(12)
        heard = {s.topic_name: s.msg_type for node in targets for s in nodes[node.name].subscriptions}
        for topic, kind in sorted(heard.items(), key=lambda item: (item[0].startswith("/tf"), item[0])):
            if topic == "/clock" or (topic.startswith("/tf") and name != "goto"):  # TF has one listener class
                continue
            publisher = probe.publisher(kind, topic, _FOR_ALL)
            sound = copy.deepcopy(last.get(topic)) or plausible(kind, probe.header("map"))
            ways = list(spoilers(sound))
            # Steps let the timers work on what was accepted. They are most of the cost, so they are rationed.
            stride = len(ways) if kind in stepped else len(ways) // _STEPS + 1
            stepped.add(kind)
            for number, (label, spoil) in enumerate(ways, start=1):
                if hasattr(sound, "header"):
                    sound.header.stamp = probe.header("").stamp
                attempt(f"{topic} {label}", publisher, spoil(sound), number % stride == 0)
            attempt(f"{topic} empty", publisher, kind(), 1)
        run(21)
    assert not failures, "\n".join(f"{label}: {words}" for words, label in failures.items())
    assert not spoilt
