"""The `goto` stack on a short course between a wall and a drawn fence, and the faults that it must survive.

test/scenarios/test_faults.py runs them in step; benchmarks/faults.py with a process for each node.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.parameter import Parameter
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header, String, UInt32
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.bringup.runner import add_node
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.formats.shipped import share_folder
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener, TFMessage

LANE = 0.9  # m; the course runs along this y in the flat
BARRIERS = {"fence": 2.5, "wall": 4.95}  # m; their x
GOALS = {"fence": (2.8, LANE), "wall": (4.65, LANE)}
_DEAD_FOR, _DISTURBED_FOR = 4.5, 2.5  # s
_STRIKE = 0.45  # m from the goal, which is 2 s at full speed from touching the barrier
_FULL_SPEED = 0.27  # m/s
_DELAYS = {"lag": 0.15, "delay": 1.0}  # s


@dataclass(frozen=True)
class Fault:
    kind: str  # kill, jump, or what the relay does: stop, lag, delay, drop, reorder
    target: str | float  # a node, the seconds of a jump, or scan or tf
    cause: str = ""  # what diagnostics must say; nothing, where the robot can simply drive on
    mapped: bool = True

    def __str__(self):
        return f"{self.kind} {self.target}"


FAULTS = [
    *(
        Fault("kill", node, f"{node} has stopped reporting", mapped=node != "mapper")
        for node in (
            "odometry",
            "map_server",
            "localizer",
            "virtual_walls",
            "planner",
            "driver",
            "goal_sender",
            "mapper",
        )
    ),
    Fault("stop", "scan", "no fresh scan"),
    Fault("delay", "scan", "no fresh scan"),
    Fault("lag", "scan"),
    Fault("drop", "scan", "no fresh scan"),
    Fault("reorder", "scan"),
    Fault("stop", "tf", "waiting for a transform"),
    Fault("delay", "tf", "stopped: "),
    Fault("lag", "tf"),
    Fault("drop", "tf"),
    Fault("reorder", "tf"),
    Fault("jump", 1000.0, "time jumped"),
    Fault("jump", -2.0, "time jumped back"),
    Fault("jump", -500.0, "time jumped back"),
    Fault("jump", -500.0, "time jumped back", mapped=False),
]


class Relay:
    """Passes a topic on from `topic`_raw, as a bad network would."""

    def __init__(self, node, kind, topic):
        self.mode = "pass"
        self._node, self._held, self._rng = node, [], np.random.default_rng(0)
        self._publisher = node.publisher(kind, topic)
        node.subscribe(kind, f"{topic}_raw", self._take)

    def _take(self, message):
        now = self._node.now()
        if self.mode == "stop" or (self.mode == "drop" and self._rng.random() < 0.6):
            return
        delay = self._rng.uniform(0, 0.45) if self.mode == "reorder" else _DELAYS.get(self.mode, 0.0)
        self._held.append((now + delay, message))
        self.release()

    def release(self):
        now = self._node.now()
        due = sorted((item for item in self._held if item[0] <= now), key=lambda item: item[0])
        self._held = [item for item in self._held if item[0] > now]
        for _, message in due:
            self._publisher.publish(message)


class Witness(BaseNode):
    """Relays scans and TF, and notes what really happens."""

    executable = "witness"

    def __init__(self, **options):
        super().__init__(**options)
        self.relays = {"scan": Relay(self, LaserScan, "scan"), "tf": Relay(self, TFMessage, "/tf")}
        self.tf, self.walls = TfListener(self), self.publisher(Marker, "walls")
        self.pose, self.speed, self.steps, self.contacts = None, 0.0, 0, 0
        self.gap = math.inf  # m; the least between the body and a barrier
        self.state, self.said, self.fences = "", set(), set()
        self.subscribe(Odometry, "ground_truth", self._on_truth)
        self.subscribe(UInt32, "contacts", lambda message: setattr(self, "contacts", message.data), LATCHED)
        self.subscribe(String, "state", lambda message: setattr(self, "state", message.data), LATCHED)
        self.subscribe(DiagnosticArray, "diagnostics", self._on_diagnostics)
        self.subscribe(MarkerArray, "fences", self._on_fences, LATCHED)

    def _on_truth(self, message):
        self.pose, self.speed = convert.from_pose(message.pose.pose), message.twist.twist.linear.x
        self.steps += 1
        room = min(self.pose.x - BARRIERS["fence"], BARRIERS["wall"] - self.pose.x)
        self.gap = min(self.gap, room - self.robot.radius)
        for relay in self.relays.values():
            relay.release()

    def _on_diagnostics(self, message):
        self.said |= {status.message for status in message.status if status.name != self.get_name()}

    def _on_fences(self, message):
        self.fences = {marker.ns for marker in message.markers} - {""}


@dataclass(frozen=True)
class Outcome:
    speed: float  # m/s when the fault struck
    gap: float  # m; the least between the body and a barrier
    contacts: int
    said: str  # on diagnostics, from the fault on
    state: str
    miss: float  # m from the goal at the end
    fences: set


class Course:
    """In step. The methods `start`, `kill`, `turn` and `set_clock` are all that real time changes."""

    patience = 10.0  # simulated s for the nodes to come up

    def __init__(self, graph, folder, mapped=True, facing="fence", settings=None):
        world = yaml.safe_load((share_folder() / "worlds" / "flat.yaml").read_text())
        world["robot"]["pose"] = [3.7, LANE, math.pi if facing == "fence" else 0.0]
        (folder / "world.yaml").write_text(yaml.safe_dump(world))
        self.clock_offset = 1000.0
        request = Request(
            "goto",
            str(folder / "world.yaml"),
            goal=GOALS[facing],
            map="flat" if mapped else None,
            settings={"simulator.clock_offset": self.clock_offset, **(settings or {})},
            without=("referee", "goal_sender"),
        )
        sender = describe_stack(replace(request, without=("referee",))).nodes[-1]
        self.nodes = {node.name: node for node in (*describe_stack(request).nodes, sender)}
        for name, remap in {"simulator": {"scan": "scan_raw"}, "odometry": {"/tf": "/tf_raw"}}.items():
            self.nodes[name] = replace(self.nodes[name], remap=remap)
        self.graph, self.folder, self.running = graph, folder, {}
        self.witness = graph.add(Witness, {"use_sim_time": True})

    def start(self, name):
        self.running[name] = add_node(self.graph, self.nodes[name])

    def kill(self, name):
        self.graph.remove(self.running.pop(name))

    def turn(self):
        self.running["simulator"].step()
        self.graph.settle()

    def set_clock(self, offset):
        self.running["simulator"].set_parameters([Parameter("clock_offset", value=offset)])

    def wait(self, seconds, until=lambda: False):
        """Counted in the simulator's steps, which no jump of the clock changes."""
        end = self.witness.steps + round(seconds / 0.05)
        while self.witness.steps < end and not until():
            self.turn()
        return until()

    def set_up(self):
        """Start all but the goal's sender, and draw the fence as a person would: it is in no file."""
        for name in list(self.nodes)[:-1]:
            self.start(name)
        self.wait(0.5)
        rope = Marker(header=Header(frame_id="map"), ns="rope", type=Marker.LINE_STRIP)
        rope.points = [convert.to_point((BARRIERS["fence"], y)) for y in (0.0, 2.4)]
        self.witness.walls.publish(rope)
        assert self.wait(self.patience, lambda: self.witness.fences), "the fence was not taken up"

    def drive(self, toward, fault):
        """One leg, with the fault just before the goal. Afterwards the robot stands."""
        witness, goal = self.witness, GOALS[toward]
        if "goal_sender" in self.running:
            self.kill("goal_sender")
        sender = self.nodes["goal_sender"]
        self.nodes["goal_sender"] = replace(sender, parameters={**sender.parameters, "goal": list(goal)})
        witness.state, witness.gap = "", math.inf
        self.start("goal_sender")
        self.wait(self.patience + 20, lambda: witness.pose.distance_to(goal) <= _STRIKE)
        self.wait(0.5, lambda: witness.speed > _FULL_SPEED)  # a busy machine may just have made it halt
        speed, witness.said = witness.speed, set()
        mend = self._strike(fault)
        self.wait(_DEAD_FOR if fault.kind == "kill" else _DISTURBED_FOR)
        mend()
        self.wait(0.5)
        self.wait(self.patience + 30, lambda: witness.state.startswith(("done", "failed")))
        miss, said = witness.pose.distance_to(goal), "\n".join(sorted(witness.said))
        return Outcome(speed, witness.gap, witness.contacts, said, witness.state, miss, witness.fences)

    def _strike(self, fault):
        """Begin the fault, and return what ends it."""
        if fault.kind == "kill":
            self.kill(fault.target)
            return partial(self._restart, fault.target)
        if fault.kind == "jump":
            self.clock_offset += fault.target
            self.set_clock(self.clock_offset)
            return lambda: None
        relay = self.witness.relays[fault.target]
        relay.mode = fault.kind
        return partial(setattr, relay, "mode", "pass")

    def _restart(self, name):
        if name == "goal_sender":
            self.witness.state = ""
        self.start(name)


def shortcomings(fault, outcome):
    """What went wrong, in words; nothing if the stack did all that it should."""
    demands = {
        f"it was doing only {outcome.speed:.2f} m/s": outcome.speed > _FULL_SPEED,
        f"it touched something: the gap was {outcome.gap:.3f} m": outcome.gap > 0.01 and not outcome.contacts,
        f"diagnostics did not say '{fault.cause}', only: {outcome.said}": fault.cause in outcome.said,
        f"the job ended as '{outcome.state}'": outcome.state == "done: arrived",
        f"it stopped {outcome.miss:.2f} m from the goal": outcome.miss < 0.1,
        "the fence is gone": outcome.fences == {"walls/rope"},
    }
    return [words for words, met in demands.items() if not met]
