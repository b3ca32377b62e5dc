"""Somebody else's stack: a plain rclpy node, processes, and hosts. As a script, it runs one host's nodes."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import JointState

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.runner import add_node, end_processes, start_process
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.ros.base.spinning import stop_requests
from robolab_ros.ros.messages import convert

PATIENCE = 300.0  # s; only a hang takes this long


class Outsider:
    """It has none of our code in it, and keeps each node's last word on `diagnostics`."""

    def __init__(self, namespace=""):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=rclpy.SignalHandlerOptions.NO)
        self.node = rclpy.create_node("outsider", namespace=namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.health, self.processes = {}, []
        self.node.create_subscription(
            DiagnosticArray, "diagnostics", lambda m: self.health.update({s.name: s for s in m.status}), 50
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        end_processes(self.processes)
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def start(self, nodes, folder):
        """Each in a process of its own, in this namespace. Returns when all have reported."""
        self.processes += [start_process(node, self.node.get_namespace(), folder, "error") for node in nodes]
        self.until(lambda: {node.name for node in nodes} <= self.health.keys())

    def end_all(self):
        end_processes(self.processes)
        assert [process.returncode for process in self.processes] == [0] * len(self.processes)
        self.processes = []

    def listen(self, kind, topic, qos=100):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def until(self, condition, nudge=lambda: None):
        """Wait for the condition. `nudge` is called at once and each second, to send what may be lost."""
        start, nudges = time.monotonic(), 0
        while not condition():
            waited, said = time.monotonic() - start, {name: s.message for name, s in self.health.items()}
            assert waited < PATIENCE, said
            assert all(process.poll() is None for process in self.processes), f"a process has ended: {said}"
            if waited >= nudges:
                nudges = waited + 1
                nudge()
            self._executor.spin_once(timeout_sec=0.05)

    def call(self, kind, service, request):
        client, answers = self.node.create_client(kind, service), []
        self.until(client.service_is_ready)
        self.until(
            lambda: any(answer.done() for answer in answers),
            lambda: answers.append(client.call_async(request)),
        )
        return next(answer.result() for answer in answers if answer.done())


def ip(*words):
    return subprocess.run(["ip", *words], capture_output=True, text=True, check=True).stdout


@contextmanager
def two_hosts():
    """The names of two network namespaces that a wire joins to each other, and to nothing else."""
    names, made = [f"robolab-{os.getpid()}-{side}" for side in ("robot", "laptop")], []
    try:
        for name in names:
            ip("netns", "add", name)
            made.append(name)
        far_end = ["peer", "name", "wire", "netns", names[1]]
        ip("-n", names[0], "link", "add", "name", "wire", "type", "veth", *far_end)
        for number, name in enumerate(names, start=1):
            ip("-n", name, "address", "add", f"192.0.2.{number}/30", "dev", "wire")
            for link in ("lo", "wire"):
                ip("-n", name, "link", "set", "dev", link, "up")
        yield names
    finally:
        for name in made:
            ip("netns", "delete", name)


def start_on_host(host, out, *nodes):
    """Some of the Gauntlet's nodes. The hosts share their memory, so Fast DDS is told to use the wire."""
    reach = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOCALHOST_ONLY": "0"}
    environment = {**os.environ, **reach, "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    command = ["ip", "netns", "exec", host, sys.executable, __file__, str(out), *nodes]
    return subprocess.Popen(command, env=environment)


def _run_host(out, *names):
    settings = {"referee.bag": False, "referee.picture": False, "simulator.wait_for": "nobody"}
    stack = describe_stack(Request("gauntlet", out=out, settings=settings))
    with stop_requests() as stop, Graph(in_step=False, log_level="error") as graph:
        first, *_, last = [add_node(graph, node) for node in stack.nodes if node.name in names]
        if "simulator" in names:
            _keep_pace(first)
        else:
            last.subscribe(JointState, "joint_states", last.publisher(JointState, "echo").publish)
        graph.spin(lambda: stop.is_set() or last.finished)


def _keep_pace(simulator):
    """Step once the other host has answered the last step, so that a busy machine only slows the run."""

    def on_echo(message):
        if abs(convert.seconds(message.header.stamp) - simulator.simulation.time) < 1e-6:
            unanswered.reset()
            simulator.step()

    unanswered = simulator.every(2.0, simulator.step, wall_clock=True)
    simulator.subscribe(JointState, "echo", on_echo)


if __name__ == "__main__":
    _run_host(*sys.argv[1:])
