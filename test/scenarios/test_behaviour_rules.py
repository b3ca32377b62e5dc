"""Each rule of the small robots' scenarios fails the track that it is there to catch."""

import math
from pathlib import Path

import numpy as np
import pytest

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import load_scenario
from robolab_ros.formats.worlds import load_world
from robolab_ros.referee.rules import rule_class
from robolab_ros.referee.run import Run


def judge(name, places, state="done", velocities=(STOP,), **options):
    """The first verdict on a robot that is at each place in turn, for 0.1 s, and ends in the state."""
    scenario = load_scenario(name)
    world, goal = load_world(scenario.world), scenario.with_world.get("goal", ())
    run = Run(
        name, world, load_robot("epuck"), Fences(), goal, "", {**scenario.options, **options}, 0, Path()
    )
    rule = rule_class(scenario.rule)(run, None)
    for step, place in enumerate(places, 1):
        run.record(step / 10, Pose(*place), velocities[step % len(velocities)])
        run.state = state if step == len(places) else "hold"
        if verdict := rule.verdict():
            return verdict
    return rule.at_time_limit()


ROUND_THE_CAN = [(1.92 + 0.19 * math.cos(a), 0.82 + 0.19 * math.sin(a)) for a in np.arange(0, 20, 0.1)]


@pytest.mark.parametrize(
    "name, places, how, reason",
    [
        ("avoid", [(0.75, 0.75)] * 210, {}, "stuck"),
        ("avoid", [(0.75, 0.75)] * 9, {"velocities": (Velocity(0, 1), Velocity(0, -1))}, "dithered"),
        ("avoid", [(0.75, 0.75)] * 50, {}, "drove only"),
        ("wall_follow", [(0.3, 0.06), (0.3, 0.2)], {}, "left the wall"),
        ("line_follow", [(0.4, 0.25), (0.4, 0.3)], {}, "left the line"),
        ("line_follow", [(0.4, 0.25), (1.25, 0.9), (0.6, 1.1), (0.4, 0.25), (0.45, 0.25)], {}, "not done"),
        ("homing", [(0.7, 0.7)], {}, "0.35 m from the light"),
        ("homing", [(0.5, 0.95), (0.95, 0.95)], {"taxis": "menotaxis"}, "0% of the time"),
        ("colour_track", [(0.8, 0.35)] * 700, {}, "not done"),
        ("hill_climb", [(0.7, 1.0)], {}, "from the top"),
        ("hill_climb", [(0.3, 0.3)] * 60, {"velocities": (Velocity(0.1),)}, "tipped over"),
        ("waypoints", [(0.75, 0.75), (0.9, 0.6)], {}, "passed 1 of 8"),
        ("waypoints", [(1.0, 0.8)], {}, "left the route"),
        ("bug2", [(2.2, 0.8)], {}, "0.100 m from the goal"),
        ("bug2", [(0.3, 0.7)], {"state": "failed: the goal is walled in"}, "there is a way"),
        ("bug1", [(0.15, 0.7), *ROUND_THE_CAN, (2.3, 0.8)], {}, "beyond Bug1's bound"),
    ],
)
def test_a_bad_track_fails(name, places, how, reason):
    verdict = judge(name, places, **how)
    assert not verdict.success
    assert reason in verdict.reason
