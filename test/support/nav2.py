"""A client of Nav2's interfaces, against nodes in step: time passes only while the client waits."""

import time
from contextlib import contextmanager
from dataclasses import dataclass, field

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.action import ActionClient

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.driving.actions import filled
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import build_nav2_interfaces, find_interface
from robolab_ros.ros.qos import RELIABLE
from support.bench import Probe

SUCCEEDED, CANCELED, ABORTED = (
    GoalStatus.STATUS_SUCCEEDED,
    GoalStatus.STATUS_CANCELED,
    GoalStatus.STATUS_ABORTED,
)
PATIENCE = 600  # s on the wall clock for an answer that needs no simulated time
_TYPES = {"backup": "BackUp", "cover_area": "NavigateThroughPoses"}


def nav2(name):
    build_nav2_interfaces()
    return find_interface(f"nav2_msgs/{name}")


def place(x, y, yaw=0.0, frame="map"):
    message = PoseStamped(pose=convert.to_pose(Pose(x, y, yaw)))
    message.header.frame_id = frame
    return message


@dataclass
class Goal:
    handle: object = None
    future: object = None
    feedback: list = field(default_factory=list)

    @property
    def status(self):
        return self.future.result().status

    @property
    def result(self):
        return self.future.result().result


class Client:
    def __init__(self, graph, nodes=()):
        self.graph = graph
        self.nodes = {node.name: add_node(graph, node) for node in nodes}
        self.probe = graph.add(Probe, {"use_sim_time": True})
        self._actions = {}
        graph.settle()

    @property
    def pose(self):
        """The true one."""
        return self.nodes["simulator"].simulation.drive.pose

    def listen(self, kind, topic, qos=RELIABLE):
        heard = []
        self.probe.subscribe(kind, topic, heard.append, qos)
        self.graph.settle()
        return heard

    def run(self, seconds, until=lambda: False):
        """Let simulated time pass."""
        simulator = self.nodes["simulator"]
        for _ in range(round(seconds / 0.1)):
            if until():
                return True
            for _ in range(round(0.1 / simulator.timing.time_step)):
                simulator.step()
                self.graph.settle()
            self.graph.serve()
            self.graph.serve()
        return until()

    def answer(self, future):
        self.until(future.done)
        return future.result()

    def until(self, done):
        """Serve, while simulated time stands still."""
        deadline = time.monotonic() + PATIENCE
        while not done():
            assert time.monotonic() < deadline
            self.graph.serve(0.01)

    def call(self, kind, service, **fields):
        client = self.probe.create_client(kind, service)
        self.until(client.service_is_ready)
        response = self.answer(client.call_async(kind.Request(**fields)))
        self.probe.destroy_client(client)
        return response

    def state(self, node):
        return self.call(GetState, f"{node}/get_state").current_state.label

    def change(self, node, transition):
        number = getattr(Transition, f"TRANSITION_{transition.upper()}")
        return self.call(ChangeState, f"{node}/change_state", transition=Transition(id=number)).success

    def send(self, action, type_name=None, **fields):
        kind = nav2(f"action/{type_name or _TYPES.get(action, action.title().replace('_', ''))}")
        if action not in self._actions:
            self._actions[action] = ActionClient(self.probe, kind, action)
            self.until(self._actions[action].server_is_ready)
        for name in ("poses", "goals"):
            if hasattr(holder := getattr(kind.Goal(), name, None), "goals"):  # Kilted's nav_msgs/Goals
                holder.goals, fields[name] = fields.get(name, []), holder
        goal = Goal()
        sent = self._actions[action].send_goal_async(
            filled(kind.Goal, **fields), lambda message: goal.feedback.append(message.feedback)
        )
        goal.handle = self.answer(sent)
        goal.future = goal.handle.accepted and goal.handle.get_result_async()
        return goal

    def finish(self, goal, seconds=60):
        """Its status."""
        assert self.run(seconds, goal.future.done)
        return goal.status

    def cancel(self, goal):
        self.answer(goal.handle.cancel_goal_async())
        return self.answer(goal.future).status


@contextmanager
def client_of(nodes=()):
    build_nav2_interfaces()
    with private_domain(), Graph(in_step=True, log_level="error") as graph:
        yield Client(graph, nodes)
