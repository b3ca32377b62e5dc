"""How soon a goal is acknowledged, and whether many goals each end in one result. On the wall clock.

python benchmarks/nav2_actions.py [--map FILE] [--goals 200]

The stack of `robolab navigate` runs with a process for each node. The floor is an rclpy action server that
does nothing else, asked by the same client in the same run.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Path as Route
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient, ActionServer
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_action_status_default

from _processes import load, memory
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.runner import end_processes, start_process
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.shipped import find_file
from robolab_ros.ros.base.spinning import make_executor, spin_until, stop_requests
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.generated_interfaces import build_nav2_interfaces, find_interface
from robolab_ros.ros.qos import LATCHED

ACTIONS = {
    "floor": "NavigateToPose",
    "navigate_to_pose": "NavigateToPose",
    "compute_path_to_pose": "ComputePathToPose",
    "follow_path": "FollowPath",
}
ENDS = {
    GoalStatus.STATUS_SUCCEEDED: "succeeded",
    GoalStatus.STATUS_CANCELED: "canceled",
    GoalStatus.STATUS_ABORTED: "aborted",
}


class Client:
    def __init__(self):
        self.node, self.executor = rclpy.create_node("client"), make_executor()
        self.kinds = {name: find_interface(f"nav2_msgs/action/{kind}") for name, kind in ACTIONS.items()}
        self.clients = {name: ActionClient(self.node, kind, name) for name, kind in self.kinds.items()}
        self.setter = self.node.create_client(SetParameters, "bt_navigator/set_parameters")
        self.delays = defaultdict(list)
        self.pose = None
        self.node.create_subscription(PoseWithCovarianceStamped, "amcl_pose", self.on_pose, LATCHED)
        self.executor.add_node(self.node)
        self.until(lambda: self.pose and all(client.server_is_ready() for client in self.clients.values()))

    def on_pose(self, message):
        self.pose = convert.from_pose(message.pose.pose)

    def until(self, done, seconds=120.0):
        deadline = time.monotonic() + seconds
        while not done() and time.monotonic() < deadline:
            self.executor.spin_once(timeout_sec=0.01)

    def pause(self, seconds):
        self.until(lambda: False, seconds)

    def send(self, action, label="", **fields):
        """The goal's handle, and the future of its result."""
        goal, began = self.kinds[action].Goal(**fields), time.perf_counter()
        answer = self.clients[action].send_goal_async(goal)
        self.until(answer.done, 10.0)
        self.delays[label].append(time.perf_counter() - began)
        return answer.result(), answer.result().get_result_async()

    def set_radius(self, radius):
        change = Parameter("robot_radius", value=radius).to_parameter_msg()
        self.until(self.setter.call_async(SetParameters.Request(parameters=[change])).done)

    def result(self, action, **fields):
        _, future = self.send(action, **fields)
        self.until(future.done)
        return future.result().result


def place(pose):
    message = PoseStamped(pose=convert.to_pose(pose))
    message.header.frame_id = "map"
    return message


def measure_delays(client, places, count):
    far = max(places[:50], key=lambda pose: client.pose.distance_to(pose.position))
    while not (path := client.result("compute_path_to_pose", goal=place(far)).path).poses:
        far = random.choice(places)
    for number in range(count):
        part = Route(header=path.header, poses=path.poses[: 100 if number % 2 else None])
        client.send("follow_path", f"follow_path of {len(part.poses)} poses, driving", path=part)
        client.pause(random.uniform(0.1, 0.2))
        client.send("floor", "floor: a server that does nothing else")
    client.send("navigate_to_pose", pose=place(far))
    for number in range(count):
        if number % 10 == 0:  # another radius makes the planner build its graph anew
            client.set_radius(0.17 + 1e-4 * (number // 10 + 1))
        client.send(
            "compute_path_to_pose", "compute_path_to_pose, planning", goal=place(random.choice(places))
        )
        client.pause(random.uniform(0.0, 0.04))


def run_goals(client, places, count, processes):
    """Near goals, which are reached, and far ones, which are canceled or replaced."""
    ends, futures, samples = defaultdict(set), {}, []

    def on_statuses(message):
        for entry in message.status_list:
            ends[bytes(entry.goal_info.goal_id.uuid)] |= {entry.status} & ENDS.keys()

    topic = "navigate_to_pose/_action/status"
    client.node.create_subscription(GoalStatusArray, topic, on_statuses, qos_profile_action_status_default)
    for number in range(1, count + 1):
        fate = random.choices(["arrive", "cancel", "preempt"], [1, 4, 4])[0] if number < count else "arrive"
        target = client.pose if fate == "arrive" else random.choice(places)
        handle, future = client.send(
            "navigate_to_pose", "navigate_to_pose, planning or driving", pose=place(target)
        )
        futures[bytes(handle.goal_id.uuid)] = future
        client.until(future.done, 30 if fate == "arrive" else random.choice([0.0, 0.01, 0.03, 0.1, 0.3]))
        if fate == "cancel":
            handle.cancel_goal_async()
            client.pause(random.choice([0.0, 0.01, 0.1]))
        if number % (count // 4) == 0:
            samples.append([memory(processes[name].pid) for name in ("bt_navigator", "driver")])
    client.pause(1.0)
    once = [key for key, future in futures.items() if future.done() and ends[key] == {future.result().status}]
    outcomes = Counter(ENDS[futures[key].result().status] for key in once)
    print(f"{len(once)} of {count} goals ended in exactly one result: {dict(outcomes)}")
    for name, sizes in zip(("navigator", "driver"), np.transpose(samples), strict=True):
        print(f"{name}'s memory after each quarter: {', '.join(f'{size:.1f}' for size in sizes)} MB")


def serve_floor():
    rclpy.init()
    node, executor = rclpy.create_node("floor"), make_executor()
    kind = find_interface("nav2_msgs/action/NavigateToPose")
    ActionServer(node, kind, "floor", lambda handle: handle.succeed() or kind.Result())
    executor.add_node(node)
    with stop_requests() as stop:
        spin_until(executor, stop.is_set)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", default="flat")
    parser.add_argument("--goals", type=int, default=200)
    parser.add_argument("--floor", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    build_nav2_interfaces()
    if options.floor:
        serve_floor()
        return
    random.seed(0)
    grid = load_map(find_file(options.map, "worlds/maps", "map"))
    cells = random.choices(np.argwhere(grid.free)[:, ::-1], k=500)
    places = [Pose(*point) for point in grid.origin.apply((np.array(cells) + 0.5) * grid.resolution)]
    with private_domain(), tempfile.TemporaryDirectory() as folder:
        stack, _ = describe_navigation(Navigation(options.map), Path(folder))
        processes = {node.name: start_process(node, "", Path(folder), "error") for node in stack.nodes}
        processes["floor"] = subprocess.Popen([sys.executable, __file__, "--floor"])
        try:
            rclpy.init()
            client = Client()
            measure_delays(client, places, options.goals)
            run_goals(client, places, options.goals, processes)
        finally:
            end_processes(list(processes.values()))
    print(load())
    print("| acknowledgement | goals | median, ms | 99th percentile, ms | worst, ms |\n|---|---|---|---|---|")
    for label, delays in client.delays.items():
        if label:
            figures = " | ".join(f"{1e3 * value:.1f}" for value in np.percentile(delays, [50, 99, 100]))
            print(f"| {label} | {len(delays)} | {figures} |")


if __name__ == "__main__":
    main()
