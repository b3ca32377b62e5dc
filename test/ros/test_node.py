"""What BaseNode gives every node."""

import math
import threading
from dataclasses import dataclass

import pytest
from std_msgs.msg import Float64

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import domains_in_use, private_domain
from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.qos import LATCHED, SENSOR


@dataclass(frozen=True)
class Settings(Parameters):
    robot_radius: float = parameter(1.0, "Radius", "m", 0.0, 5.0)
    gain: float = parameter(2.0, "Gain", "", 0.0, 10.0)
    seed: int = parameter(0, "Seed", fixed=True)


class Amplifier(BaseNode):
    executable = "amplifier"
    settings = Declared(Settings)

    def __init__(self, **options):
        super().__init__(**options)
        self.output = self.publisher(Float64, "output", LATCHED)
        self.subscribe(Float64, "input", self.amplify, SENSOR, timeout=1.0)

    def amplify(self, message):
        if message.data < 0:
            raise InputError("it is negative")
        self.output.publish(Float64(data=message.data * self.settings.gain))

    def on_parameters(self):
        if self.settings.gain == 7:
            raise InputError("not seven")


def test_defaults_come_from_the_robot_unless_given(bench):
    assert bench.start(Amplifier, name="a", robot="jackal").settings.robot_radius == 0.267
    assert bench.start(Amplifier, name="b", robot="jackal", robot_radius=1).settings.robot_radius == 1.0


def test_parameters_are_described_and_unknown_ones_named(bench):
    node = bench.start(Amplifier, robot_radiu=1.0)
    descriptor = node.describe_parameter("robot_radius")
    assert (descriptor.description, descriptor.floating_point_range[0].to_value) == ("Radius (m)", 5.0)
    assert node.parameter_store.ignored == ["robot_radiu (did you mean robot_radius?)"]


@pytest.mark.parametrize(
    "change", [{"gain": 11.0}, {"gain": math.nan}, {"gain": "x"}, {"gain": 7}, {"seed": 1}]
)
def test_a_refused_change_leaves_the_last_good_values(bench, change):
    node = bench.start(Amplifier)
    assert bench.set(node, gain=3).successful
    result = bench.set(node, robot_radius=0.5, **change)
    assert not result.successful
    assert result.reason
    assert node.settings == Settings(robot_radius=0.17, gain=3.0)
    assert node.get_parameter("gain").value == 3


def test_diagnostics_name_a_missing_a_refused_and_a_stopped_input(bench):
    node = bench.start(Amplifier)
    bench.wait(1.1)
    assert "waiting for /input" in bench.said(node)
    bench.publish("input", Float64(data=-1.0))
    assert "/input refused: it is negative" in bench.said(node)
    bench.publish("input", Float64(data=1.0))
    bench.wait(2.1)
    assert "/input has stopped" in bench.said(node)


def test_a_late_subscriber_gets_latched_state_in_a_namespace(bench):
    bench.start(Amplifier, namespace="robot1")
    bench.publish("robot1/input", Float64(data=1.0), SENSOR)
    bench.publish("robot1/input", Float64(data=2.0), SENSOR)
    assert [message.data for message in bench.listen(Float64, "robot1/output", LATCHED)] == [4.0]


def test_callbacks_go_on_during_background_work():
    with private_domain(), Graph(in_step=False) as graph:
        node, ticked, results = graph.add(Amplifier), threading.Event(), []
        node.every(0.01, ticked.set, wall_clock=True)
        node.in_background(lambda: ticked.wait(60), results.append)
        graph.spin(lambda: bool(results))
    assert results == [True]


def test_two_runs_never_share_a_domain():
    with private_domain() as first, private_domain() as second:
        assert first != second
        assert {first, second} <= set(domains_in_use())


def test_until_its_clock_starts_a_node_says_whom_it_has_found(bench):
    node = bench.graph.add(Amplifier, {"use_sim_time": True})
    assert {pair.key: pair.value for pair in node.health.status().values} == {"found": "amplifier,probe"}
    bench.jump(bench.time)
    assert not node.health.status().values
