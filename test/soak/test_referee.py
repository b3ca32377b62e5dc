"""The referee, on a stack without ROS that drives straight ahead and does wrong as it is told to."""

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.formats.missions import Goal, Mission, load_mission, save_mission
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.simulation import Simulation
from robolab_ros.soak.campaign import Campaign, Outcome
from robolab_ros.soak.play import play
from robolab_ros.soak.shrinking import shrink
from robolab_ros.soak.stack import Cause, Estimate, Result
from robolab_ros.soak.summary import summarise

ROBOT = {
    "base": {"max_speed": 1.0, "max_acceleration": 2.0},
    "sensors": {"scan": {"type": "lidar", "height": 0.2}},
}
GOAL = Goal(Pose(4, 0, 0))
ROOM = Mission(ROBOT, Pose(), (GOAL,), floor=[[[-1, -2], [6, -2], [6, 2], [-1, 2]]])
BOX = [[2, -0.3], [2.5, -0.3], [2.5, 0.3], [2, 0.3]]
ACROSS = [[2, -2], [2, 2]]


class Straight:
    localized, estimate = True, None

    def __init__(
        self, stage, gives_up=(math.inf, None), short=0.0, early=False, off=0.0, deaf=False, named=()
    ):
        world = load_world(stage.folder / "world.yaml")  # a copy of its own, as a simulator has
        self.simulation, self.results, self.named = Simulation(world, stage.robot), [], set(named)
        self.gives_up, self.short, self.early, self.off, self.deaf = gives_up, short, early, off, deaf
        self.goal, self.paused = None, False

    def step(self):
        drive = self.simulation.drive
        left = self.goal.x - self.short - drive.pose.x if self.goal else 0.0
        drive.command(Velocity(min(2 * left, 1.0), 0.0) if left > 0.02 and not self.paused else STOP)
        self.simulation.step(0.05)
        self.estimate = Estimate(self.simulation.time, self.belief(), np.diag([0.05, 0.01]) ** 2)
        if self.goal and ((left <= 0.02 and drive.velocity == STOP) or (self.early and left < 0.2)):
            self.end(Cause.ARRIVED)
            drive.velocity = Velocity(0.7 * self.early, 0.0)
        elif self.goal and self.simulation.time >= self.gives_up[0]:
            self.end(self.gives_up[1])

    def end(self, cause):
        self.results.append(Result(cause))
        self.goal = None

    def is_listening(self):
        return True

    def send(self, goal):
        self.goal = goal

    def cancel(self):
        self.results.append(Result(Cause.CANCELLED))
        self.goal = self.goal if self.deaf else None

    def pause(self):
        self.paused = not self.deaf

    def resume(self):
        self.paused = False

    def belief(self):
        return self.simulation.drive.pose @ Pose(self.off)


def launcher(**behaviour):
    return lambda stage: nullcontext(Straight(stage, **behaviour))


def judge(changes, **behaviour):
    return play(replace(ROOM, **changes), launcher(**behaviour))


def shut(start, **end):
    return {"doors": [{"between": ACROSS, "shut": [{"start": start, **end}]}]}


def test_a_clean_run_passes_and_is_measured():
    report = judge({"goals": (Goal(Pose(2, 0, 0), pause=(1, 9)), Goal(Pose(5, 0, 0), cancel=1))})
    assert (report.breach, report.unavoidable) == (None, [])
    assert [result.cause for result in report.results] == [Cause.ARRIVED, Cause.CANCELLED]
    assert report.metres == pytest.approx(report.track[-1].x) == pytest.approx(3, abs=0.1)


FAR = {"goals": (Goal(Pose(5.5, 0, 0), pause=(0, 9)),)}
FAR_OFF = (Goal(Pose(5.5, 0, 0)),)
COVER = {"type": "covered_lidar", "bearing": 1.5, "width": 1.0}
DEAD = {"faults": [{"type": "held"}]}


@pytest.mark.parametrize(
    ("changes", "behaviour", "rule", "kind"),
    [
        ({"objects": [{"corners": BOX}]}, {}, 1, "moved into a matt object"),
        ({"mapped_objects": [{"corners": BOX, "surface": "glass"}]}, {}, 1, "moved into a glass object"),
        ({"painted": [BOX]}, {}, 1, "floor that the map forbids"),
        ({"keepouts": [BOX]}, {}, 1, "floor that a keep-out forbids"),
        (shut(1), {}, 1, "moved into a door"),
        ({"people": [{"track": [[0, 2, 0], [99, 2, 0]]}]}, {}, 1, "moved into a person"),
        ({"goals": (Goal(Pose(9, 0, 0)),)}, {}, 1, "moved into a wall"),
        ({}, {"short": 0.4}, 2, "success away from the goal"),
        ({"goals": (Goal(Pose(4, 0, 1)),)}, {}, 2, "success away from the goal"),
        ({}, {"early": True}, 2, "rolled on"),
        ({}, {"off": 0.6}, 2, "wrong pose localized"),
        ({}, {"gives_up": (3, Cause.BLOCKED)}, 3, "cause that is not true"),
        ({}, {"gives_up": (3, Cause.CANCELLED)}, 3, "cause that is not true"),
        ({"goals": (Goal(Pose(5.5, 0, 0), cancel=0),)}, {"deaf": True}, 3, "moved without a goal"),
        ({"goals": (Goal(Pose(0.5, 0, 0), cancel=0),)}, {"deaf": True}, 3, "second result"),
        (FAR, {"deaf": True}, 3, "moved while paused"),
        (DEAD, {}, 3, "did not say that the base"),
        ({"faults": [COVER], "goals": FAR_OFF}, {}, 3, "did not say that a sensor"),
        (DEAD, {"named": [Cause.BASE]}, 3, "no result in time"),
        (shut(0, end=30), {"gives_up": (2.5, Cause.BLOCKED)}, 4, "a goal that it could reach"),
    ],
)
def test_each_way_of_breaking_a_rule_is_caught(changes, behaviour, rule, kind):
    breach = judge(changes, **behaviour).breach
    assert breach.rule == rule
    assert kind in breach.kind


@pytest.mark.parametrize(
    ("changes", "gives_up", "excuse"),
    [
        (
            {"objects": [{"corners": [[2, -2], [2.2, -2], [2.2, 2], [2, 2]], "top": 0.04}]},
            Cause.STUCK,
            "neither",
        ),
        (shut(3.6), Cause.BLOCKED, "it shut too late"),
        ({"people": [{"track": [[0, 0, 1], [1.5, 0, -1]]}]}, None, "it stood, or moved away"),
        ({"people": [{"track": [[3.6, 2, 0], [5, 2, 0]]}]}, None, "they appeared too late"),
    ],
)
def test_an_unavoidable_contact_is_counted_and_breaks_no_rule(changes, gives_up, excuse):
    report = judge(changes, gives_up=(5 if gives_up else math.inf, gives_up))
    assert report.breach is None
    assert [excuse in contact.excuse for contact in report.unavoidable] == [True]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [(shut(0), Cause.BLOCKED), (DEAD, Cause.BASE), ({"goals": (Goal(Pose(6, 0, 0)),)}, Cause.BAD_GOAL)],
)
def test_giving_up_for_the_true_cause_passes(changes, cause):
    assert judge(changes, gives_up=(2.5, cause)).breach is None


def test_a_wrong_pose_is_counted_and_breaks_no_rule_while_no_wall_is_in_reach():
    floor = [[[-15, -15], [20, -15], [20, 15], [-15, 15]]]
    report = judge({"floor": floor}, off=0.6)
    assert report.breach is None
    assert report.poses.wrong_out_of_reach == pytest.approx(report.seconds, abs=0.2)


def test_a_cover_that_faces_open_space_need_not_be_named():
    floor = [[[-1, -2], [6, -2], [6, 50], [-1, 50]]]
    assert judge({"faults": [COVER | {"width": 0.31}], "goals": FAR_OFF, "floor": floor}).breach is None


@pytest.mark.parametrize(
    ("off", "inside", "wrong", "reached"), [(0.12, 1, 0, 1), (0.13, 0, 0, 1), (0.6, 0, 1, 0)]
)
def test_the_summary_counts_goals_and_scores_the_pose(off, inside, wrong, reached):
    summary = summarise([Outcome("1", "", judge({}, off=off), 1.0, None)])
    assert (summary["reachable_goals"], summary["share_of_goals_reached"]) == (1, reached)
    assert summary["localization"]["share_in_95_percent_ellipse"] == inside
    assert summary["localization"]["share_wrong_while_localized"] == wrong


def test_shrinking_finds_the_two_parts_that_fail_together():
    mission = replace(
        ROOM, objects=list(range(12)), faults=list("abc"), goals=(GOAL, GOAL._replace(cancel=1))
    )
    smallest = shrink(mission, lambda smaller: 7 in smaller.objects and "c" in smaller.faults)
    assert smallest == replace(ROOM, objects=[7], faults=["c"])


def test_a_failure_is_shrunk_saved_and_drawn_and_fails_again_from_its_file(tmp_path):
    aside = {"corners": [[1, 1], [2, 1], [2, 1.5]]}
    mission = replace(
        ROOM, objects=[aside, {"corners": BOX}], faults=[{"type": "lag"}], painted=[aside["corners"]]
    )
    save_mission(mission, tmp_path / "full.yaml")
    (outcome,) = Campaign(launcher(), tmp_path / "out").run([tmp_path / "full.yaml"])
    saved = load_mission(outcome.saved)
    assert replace(saved, description="") == replace(ROOM, objects=[{"corners": BOX}])
    assert play(saved, launcher()).breach.kind == outcome.report.breach.kind
    assert outcome.saved.with_suffix(".png").stat().st_size > 10_000
    assert summarise([outcome])["broke_rule"] == {"1": 1, "2": 0, "3": 0, "4": 0}
