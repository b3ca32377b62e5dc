"""The stack of `robolab navigate --site`, in step with the simulator, and a user who gives it commands."""

import math
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import yaml
from std_srvs.srv import Trigger

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.runner import add_node, check_stack
from robolab_ros.core.dock import DockShape
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.driving.site_client import SiteClient

DOCKS = (
    Pose(1.2, 0.02, -math.pi / 2),
    Pose(0.02, 1.0, math.pi),
    Pose(8.98, 4.9, 0),
    Pose(3.3, 4.07, -math.pi / 2),
)


class SiteRun:
    def __init__(self, graph, stack):
        self.graph = graph
        # The lifecycle manager's calls would not keep step.
        self.nodes = {n.name: add_node(graph, n) for n in stack.nodes if n.name != "lifecycle_manager"}
        self.simulation, self.battery = self.nodes["simulator"].simulation, self.nodes["simulator"].battery
        self.user = graph.add(BaseNode, {"use_sim_time": True}, name="user")
        self.client = SiteClient(self.user)
        self.watchers = []  # called after each step
        graph.settle()

    @property
    def pose(self):
        return self.simulation.drive.pose

    @property
    def status(self):
        return self.client.status

    def wait(self, seconds, until=lambda: False, serve=False):
        """Returns whether the condition came true. Actions are heard only with `serve`."""
        end = self.simulation.time + seconds
        while self.simulation.time < end and not until():
            self.nodes["simulator"].step()
            self.graph.settle()
            for watcher in self.watchers:
                watcher()
            for _ in range(3 * serve):
                self.graph.serve()
        return bool(until())

    def send(self, command, **arguments):
        """Returns the reply."""
        self.client.send(command, **arguments)
        self.graph.settle()
        return self.client.reply

    def do(self, command, within=200.0, **arguments):
        """Returns the result, which is empty if the job is not over in time."""
        self.send(command, **arguments)
        self.wait(within, lambda: self.client.result)
        return self.client.result

    def serve_until(self, condition):
        """Simulated time stands still meanwhile."""
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            self.graph.serve(0.005)

    def call(self, service):
        client = self.user.create_client(Trigger, service)
        self.serve_until(client.service_is_ready)
        self.serve_until(client.call_async(Trigger.Request()).done)

    def cut_power(self):
        """No node gets to say its last."""
        for node in list(self.graph.nodes):
            self.graph.remove(node)


@contextmanager
def running_site(folder, seed=0, settings=None, **wanted):
    """The site lies in `folder / "site"`."""
    settings = {"simulator.seed": seed, **(settings or {})}
    stack, _ = describe_navigation(
        Navigation(site=str(Path(folder, "site")), settings=settings, **wanted), folder
    )
    check_stack(stack)
    with private_domain(), Graph(in_step=True, log_level="fatal") as graph:
        yield SiteRun(graph, stack)


def flat_with_dock(folder, start, dock=DOCKS[0], **more):
    """The path of a world file."""
    world = {"extends": "flat", "robot": {"pose": list(map(float, start))}, "dock": list(dock), **more}
    Path(folder, "docks.yaml").write_text(yaml.safe_dump(world))
    return str(Path(folder, "docks.yaml"))


def try_docking(folder, seed, robot="neato"):
    """From somewhere near, under `field`. The site is up to 0.3 m and 10 degrees wrong about the dock."""
    rng, body, flat = np.random.default_rng(seed), load_robot(robot).footprint, load_world("flat")
    dock = DOCKS[seed % len(DOCKS)]
    docked, start = dock @ DockShape().docked_pose(body), None
    while start is None or flat.gap(start, body) < 0.15:
        start = docked @ Pose(rng.uniform(-1.3, -0.5), rng.uniform(-0.6, 0.6), rng.uniform(-math.pi, math.pi))
    shift, bearing = 0.3 * math.sqrt(rng.random()), rng.uniform(0, math.tau)
    said = docked @ Pose(
        shift * math.cos(bearing), shift * math.sin(bearing), math.radians(rng.uniform(-10, 10))
    )
    wanted = {
        "map": "flat",
        "world": flat_with_dock(folder, start, dock),
        "conditions": "field",
        "robot": robot,
    }
    with running_site(folder, seed, {"amcl.seed": seed}, **wanted) as run:
        retries, worker = [0], run.nodes["site"].worker
        run.watchers.append(lambda: retries.append(worker.retries))
        run.send("add", kind="dock", pose=list(said))
        result = run.do("dock")
        run.wait(1.0)
        off = docked.to(run.pose)
        return {
            "success": bool(result.get("success")),
            "message": result.get("message", "not over in time"),
            "distance": math.hypot(off.x, off.y),
            "angle": abs(math.degrees(off.yaw)),
            "retries": max(retries),
            "contacts": run.simulation.drive.contacts,
            "time": run.simulation.time,
        }
