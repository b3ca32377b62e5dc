"""Gazebo's server, stepped on request. It runs in Gazebo's own interpreter, so it imports nothing of ours.

Requests and answers are plain Python values on the socket whose descriptor is the only argument.
"""

import importlib
import os
import pkgutil
import re
import sys
import threading
import time
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

_TIMEOUT = 300.0  # s for the renderer to start, or to give a reading
_WARM_UP_STEPS = 100  # the same in every run, however long the renderer takes to start


def _binding(library: str) -> Any:
    """Before Gazebo Jetty, a module's name ends in its library's major version: gz.sim8."""
    names = [module.name for module in pkgutil.iter_modules(importlib.import_module("gz").__path__)]
    versions = sorted((name for name in names if re.fullmatch(rf"{library}\d*", name)), key=_version_order)
    return importlib.import_module(f"gz.{versions[-1] if versions else library}")


def _version_order(name: str) -> int:
    return int(re.sub(r"\D", "", name) or 999)


gz_math, gz_common, gz_sim, gz_transport, gz_msgs = map(
    _binding, ("math", "common", "sim", "transport", "msgs")
)
LaserScan = importlib.import_module(f"{gz_msgs.__name__}.laserscan_pb2").LaserScan
PointCloud = importlib.import_module(f"{gz_msgs.__name__}.pointcloud_packed_pb2").PointCloudPacked
Contacts = importlib.import_module(f"{gz_msgs.__name__}.contacts_pb2").Contacts


class Server:
    def __init__(self, setup: dict[str, Any]) -> None:
        self._setup = setup
        self._periods: dict[str, int] = setup["periods"]  # of the sensors by topic, in physics steps
        self._steps = 0
        self._wheel_speeds: list[tuple[float, float]] = []  # rad/s, for each of the steps to come
        self._places: dict[str, tuple[float, float]] = {}  # of the models to move before the next step
        self._joints: list[Any] = []
        self._state: dict[str, Any] = {}
        self._scans: dict[str, tuple[int, Any]] = {}  # the newest ranges or packed points, with their step
        self._ready_at: dict[str, int] = {}  # the step from which each subscribed sensor keeps its period
        self._touches: list[tuple[float, float]] = []
        self._arrival = threading.Condition()
        gz_common.set_verbosity(1)  # errors
        self._fixture = gz_sim.TestFixture(setup["world"])
        self._fixture.on_pre_update(self._command)
        self._fixture.on_post_update(self._measure)
        self._fixture.finalize()
        self._node = gz_transport.Node()
        self._node.subscribe(Contacts, setup["contact_topic"], self._on_contacts)
        self._start_renderer()

    def step(self, request: dict[str, Any]) -> dict[str, Any]:
        """Run a physics step for each pair of wheel speeds, and wait for the sensors that are then due."""
        self._listen(request["topics"])
        if self._steps <= _WARM_UP_STEPS:
            self._run([(0.0, 0.0)] * (max(self._ready_at.values(), default=0) - self._steps))
            self._run([(0.0, 0.0)] * (-self._steps % len(request["wheel_speeds"])))
            self._await_scans(self._latest_due())
            gz_math.Rand.seed(self._setup["seed"] % 2**32)
        self._places = request["places"]
        self._run(request["wheel_speeds"])
        due = {topic: step for topic, step in self._latest_due().items() if step == self._steps}
        scans = self._await_scans(due)
        with self._arrival:
            touches, self._touches = self._touches, []
        return {**self._state, "scans": scans, "touches": touches}

    def _start_renderer(self) -> None:
        """It starts in a thread of its own, and creates the sensors in a later step."""
        for attempt in range(_WARM_UP_STEPS):
            self._run([(0.0, 0.0)])
            if self._periods.keys() <= set(self._node.topic_list()):
                self._run([(0.0, 0.0)] * (_WARM_UP_STEPS - self._steps))
                return
            time.sleep(3 * _TIMEOUT * attempt**2 / _WARM_UP_STEPS**3)
        raise TimeoutError("its renderer did not start")

    def _listen(self, topics: list[str]) -> None:
        """Gazebo renders a sensor only while its topic has a subscriber."""
        for topic in self._ready_at.keys() - set(topics):
            self._node.unsubscribe(topic)
            del self._ready_at[topic]
        for topic in set(topics) - self._ready_at.keys():
            kind = PointCloud if topic.endswith("/points") else LaserScan
            self._node.subscribe(kind, topic, partial(self._on_scan, topic))
            self._ready_at[topic] = self._steps + 2 * max(self._periods[name] for name in topics)

    def _latest_due(self) -> dict[str, int]:
        """The step of each sensor's newest reading."""
        ready = (topic for topic, step in self._ready_at.items() if step <= self._steps)
        return {topic: self._steps - self._steps % self._periods[topic] for topic in ready}

    def _await_scans(self, due: dict[str, int]) -> dict[str, Any]:
        def missing() -> list[str]:
            return [topic for topic, step in due.items() if self._scans.get(topic, (-1,))[0] < step]

        with self._arrival:
            if not self._arrival.wait_for(lambda: not missing(), _TIMEOUT):
                raise TimeoutError(f"it rendered nothing on {', '.join(missing())}")
            return {topic: self._scans[topic][1] for topic in due}

    def _run(self, wheel_speeds: list[tuple[float, float]]) -> None:
        if wheel_speeds:
            self._wheel_speeds = wheel_speeds[::-1]
            self._steps += len(wheel_speeds)
            if not self._fixture.server().run(True, len(wheel_speeds), False):
                raise RuntimeError("it could not load the world")

    def _command(self, _: Any, entities: Any) -> None:
        if not self._joints:
            self._world = gz_sim.World(gz_sim.world_entity(entities))
            robot = gz_sim.Model(self._world.model_by_name(entities, self._setup["model"]))
            self._base = gz_sim.Link(robot.canonical_link(entities))
            self._joints = [gz_sim.Joint(robot.joint_by_name(entities, n)) for n in self._setup["joints"]]
            for joint in self._joints:
                joint.enable_position_check(entities, True)
        for joint, speed in zip(self._joints, self._wheel_speeds.pop(), strict=True):
            joint.set_velocity(entities, [speed])
        while self._places:
            name, (x, y) = self._places.popitem()
            model = gz_sim.Model(self._world.model_by_name(entities, name))
            model.set_world_pose_cmd(entities, gz_math.Pose3d(x, y, 0, 0, 0, 0))

    def _measure(self, _: Any, entities: Any) -> None:
        if not self._wheel_speeds:
            pose = self._base.world_pose(entities)
            angles = [joint.position(entities)[0] for joint in self._joints]
            self._state = {"pose": (pose.x(), pose.y(), pose.yaw()), "wheel_angles": angles}

    def _on_scan(self, topic: str, scan: Any) -> None:
        step = round((scan.header.stamp.sec + scan.header.stamp.nsec * 1e-9) / self._setup["physics_step"])
        with self._arrival:
            self._scans[topic] = step, scan.data if topic.endswith("/points") else list(scan.ranges)
            self._arrival.notify()

    def _on_contacts(self, message: Any) -> None:
        with self._arrival:
            self._touches += [(point.x, point.y) for contact in message.contact for point in contact.position]


def _serve(connection: Connection) -> None:
    try:
        server = Server(connection.recv())
        connection.send({})
        while True:
            connection.send(server.step(connection.recv()))
    except (EOFError, ConnectionError):
        os._exit(0)  # the bridge has ended, and Gazebo has nothing to save
    except (RuntimeError, TimeoutError) as error:
        connection.send({"error": str(error)})
        os._exit(1)


def _release() -> str:
    """A conda environment records the whole version; elsewhere the module's name has the major one."""
    for record in Path(sys.prefix).glob("conda-meta/gz-sim*-python-*.json"):
        return f"gz-sim {record.name.split('-')[-2]}"
    return str(gz_sim.__name__)


if __name__ == "__main__":
    if sys.argv[1] == "--version":
        print(_release())
    else:
        _serve(Connection(int(sys.argv[1])))
