"""A site's jobs on a robot that does each step in one go."""

import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import ARRIVED, CANCELLED, Cause, Outcome
from robolab_ros.core.site.battery import BatteryMonitor
from robolab_ros.core.site.jobs import SiteJob, check_job
from robolab_ros.core.site.robot import SiteParameters, SiteRobot
from robolab_ros.core.site.runner import JobRunner
from robolab_ros.core.site.site import Site

SQUARE = np.array([[0.0, 0.0], [1, 0], [1, 1], [0, 1]])
SITE = Site({"a": (3.0, 0.0), "b": (3.0, 3.0)}, {"hall": SQUARE, "den": SQUARE + 2}, dock=Pose(0, 0, math.pi))


class Stack:
    """Each command takes `duration` seconds, unless `answers` holds another outcome for its kind."""

    def __init__(self, level=1.0, drain=0.0, duration=2.0):
        floor = Grid(np.zeros((9, 9), np.int8), 1.0)
        self.robot = SiteRobot(self, SiteParameters(), lambda: floor)
        self.robot.site, self.robot.pose = SITE, SITE.dock
        self.runner = JobRunner(self.robot, lambda job, outcome: self.ends.append(outcome))
        self.level, self.drain, self.duration, self.now = level, drain, duration, 0.0
        self.ends, self.log, self.answers, self.pending, self.dock_is_live = [], [], {}, None, True

    def go_to(self, place):
        self._begin(next((name for name, p in SITE.places.items() if p == place), "stage"), Pose(*place))

    def approach_dock(self, docked):
        self._begin("dock", docked)

    def back_up(self, distance):
        self._begin("back", self.robot.pose @ Pose(-distance))

    def cover(self, corners, afresh):
        self._begin(f"cover {corners.min():.0f}{' afresh' * afresh}", Pose(2, 2))

    def withdraw(self):
        self.pending = None

    def _begin(self, name, end):
        self.log.append(name)
        self.pending = self.now + self.duration, end, (self.answers.get(name) or [ARRIVED]).pop(0)

    def run(self, seconds, job=None, paused=False):
        if job:
            self.runner.start(job)
        for _ in range(round(5 * seconds)):
            self.now += 0.2
            if self.pending and self.now >= self.pending[0]:
                (_, end, self.robot.answer), self.pending = self.pending, None
                self.robot.pose = end if self.robot.answer == ARRIVED else self.robot.pose
            plugged_in = self.dock_is_live and self.robot.pose == SITE.dock
            self.level = min(self.level + (0.02 if plugged_in else -0.2 * self.drain), 1.0)
            self.robot.battery.report(self.now, self.level, plugged_in, False, self.robot.busy)
            self.runner.update(self.now, paused)
        return self


def test_a_patrol_undocks_and_goes_on_past_a_place_that_it_cannot_reach():
    stack = Stack()
    stack.answers["a"] = [Outcome(Cause.NO_VALID_PATH, "no path")]
    stack.run(30, SiteJob("patrol", names=["a", "b"], rounds=2))
    assert stack.log == ["back", "a", "b", "a", "b"]
    assert stack.ends == [Outcome(Cause.BLOCKED, "missed 1 of 4 places; a: no path")]


def test_covering_recharges_and_goes_on_in_the_same_room_with_its_record():
    stack = Stack(level=0.9, duration=10.0).run(25, SiteJob("cover", names=["hall", "den"]))
    stack.level = 0.1
    stack.run(100)
    assert stack.log == [
        "back",
        "cover -0 afresh",
        "cover 2",
        "stage",
        "dock",
        "back",
        "cover 2",
        "stage",
        "dock",
    ]
    assert stack.ends == [Outcome(Cause.ARRIVED, "covered hall, den")]


@pytest.mark.parametrize("metres", [5.0, 40.0])
def test_the_further_the_dock_the_sooner_it_leaves(metres):
    stack = Stack(drain=0.001, duration=3.0)
    stack.runner.distance_home = metres
    stack.runner.start(SiteJob("patrol", names=["a", "b"], rounds=0))
    while "stage" not in stack.log:
        stack.run(0.2)
    assert stack.level == pytest.approx(0.15 + 1.5 * 0.001 * (metres / 0.18 + 30), abs=0.03)


def test_a_place_beyond_one_charge_ends_the_job_on_the_dock():
    stack = Stack(drain=0.02)
    stack.go_to = lambda place: Stack.go_to(stack, place) if len(place) == 3 else None  # it never gets to a
    stack.run(400, SiteJob("go", names=["a"]))
    assert [end.cause for end in stack.ends] == [Cause.NO_PROGRESS]
    assert stack.robot.is_docked


def test_an_idle_robot_returns_when_low_but_not_again_after_a_stop():
    stack = Stack(level=0.1)
    stack.robot.pose = Pose(3, 3)
    assert stack.run(5, paused=True).log == []
    assert stack.run(1).log == ["stage"]
    stack.runner.end(CANCELLED)
    assert stack.run(60).log == ["stage"]


def test_docking_tries_again_and_names_the_last_failure():
    stack = Stack()
    stack.robot.pose, stack.dock_is_live = Pose(3, 3), False
    stack.answers["dock"] = [Outcome(Cause.DOCK_NOT_SEEN, "unseen")]
    stack.run(100, SiteJob("dock"))
    assert stack.log == ["stage", "dock", "stage", "dock", "back", "stage", "dock", "back", "stage", "dock"]
    assert stack.ends == [Outcome(Cause.NO_CHARGE, "it could not dock in 4 tries: the dock gives no current")]


def test_a_command_that_a_restarted_node_has_lost_is_sent_again():
    stack = Stack()
    stack.answers["a"] = [Outcome(Cause.RESTARTED)]
    assert stack.run(10, SiteJob("go", names=["a"])).log == ["back", "a", "a"]
    assert stack.ends == [Outcome(Cause.ARRIVED, "arrived at a")]


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (SiteJob("explore"), "the map is finished"),
        (SiteJob("cover", names=["hal"]), "did you mean 'hall'"),
        (SiteJob("patrol"), "no place"),
    ],
)
def test_a_job_that_cannot_be_done_is_refused(job, words):
    with pytest.raises(InputError, match=words):
        check_job(job, Stack().robot, mapping=False)


def test_a_battery_in_per_cent_stays_so_and_a_silent_one_drains_on():
    battery = BatteryMonitor()
    for second in range(31):
        battery.report(second, 80 - second, False, False, True)
    assert not battery.is_low(30, 0.0, 0.15)
    assert battery.is_low(70, 0.0, 0.15)
    battery.report(71, 0.9, False, False, True)
    assert battery.level == pytest.approx(0.009)


def test_renaming_keeps_the_order_and_refuses_a_taken_name():
    assert list(SITE.renamed("place", "a", "z").places) == ["z", "b"]
    with pytest.raises(InputError, match="already a place 'b'"):
        SITE.renamed("place", "a", "b")
