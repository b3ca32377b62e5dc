"""The stack of `robolab navigate`, or of `goto`, in step in two rooms, with a user who sends it goals."""

from contextlib import contextmanager

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist
from std_srvs.srv import Trigger

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import Cause
from robolab_ros.formats.maps import save_map
from robolab_ros.ros.driving.goals import GoalClient
from support.nav2 import client_of

NEAR_DOOR, FAR_DOOR = [[3.05, 0.6], [3.05, 1.6]], [[3.05, 3.6], [3.05, 4.6]]
GOAL = 4.5, 1.2, 1.0


class Rig:
    """Two rooms, 6 m by 5 m in all, with two doors between them. The robot starts at (1, 1)."""

    def __init__(self, client):
        self.client, self.goals = client, GoalClient(client.probe)
        self.simulation = client.nodes["simulator"].simulation
        self.drive = self.simulation.drive
        self.commands, self._reports = (
            client.listen(Twist, "cmd_vel"),
            client.listen(DiagnosticArray, "diagnostics"),
        )
        client.run(1.0)

    def go(self, goal=GOAL, seconds=0.0):
        self.goals.send("map", *goal)
        self.client.run(seconds)

    def ends(self, seconds=60):
        assert self.client.run(seconds, lambda: not self.goals.busy), self.said()
        return self.goals.outcome.cause

    def arrives(self, goal=GOAL, seconds=60):
        assert self.ends(seconds) is Cause.ARRIVED, self.goals.outcome
        reported = self.drive.pose
        self.client.run(1.5)
        assert reported.distance_to(self.drive.pose) < 0.02
        assert self.drive.pose == pytest.approx(goal, abs=0.11) and not self.drive.contacts
        return True

    def stands(self, seconds=2.0):
        self.client.run(1.0)
        before = self.drive.pose
        self.client.run(seconds)
        return self.drive.pose == before

    def moves_within(self, seconds):
        before = self.drive.pose
        return self.client.run(seconds, lambda: max(map(abs, before.to(self.drive.pose))) > 0.05)

    def call(self, service):
        success = self.client.call(Trigger, service).success
        self.client.graph.settle()
        return success

    def said(self, level=DiagnosticStatus.WARN):
        return "\n".join(
            {s.message: 0 for report in self._reports for s in report.status if s.level >= level}
        )


@contextmanager
def rooms(
    folder,
    stack="navigate",
    robot="neato",
    conditions="field",
    seed=0,
    settings=None,
    coverage=False,
    **world,
):
    cells = np.pad(np.zeros((100, 120), np.int8), 2, constant_values=100)
    cells[:14, 62:64] = cells[34:74, 62:64] = cells[94:, 62:64] = cells[60:, :14] = cells[:12, 110:] = 100
    save_map(Grid(cells, 0.05, Pose(-0.1, -0.1)), folder / "rooms.yaml")
    (folder / "built.yaml").write_text(
        yaml.safe_dump({"map": "rooms.yaml", "robot": {"pose": [1, 1, 0]}, **world})
    )
    files = {"map": str(folder / "rooms.yaml"), "world": str(folder / "built.yaml")}
    options = {
        "robot": robot,
        "conditions": conditions,
        "settings": {"simulator.seed": seed, **(settings or {})},
    }
    if stack == "goto":
        described = describe_stack(Request("goto", goal=GOAL, without=("referee",), **files, **options))
    else:
        described, _ = describe_navigation(Navigation(**files, **options), folder)
    spare = {"goal_sender", "lifecycle_manager", "" if coverage else "coverage_planner"}
    with client_of([node for node in described.nodes if node.name not in spare]) as client:
        yield Rig(client)


def shut(door, **times):
    return {"between": door, "shut": [times]}
