"""The searches that work by sending goals, with a mission that only writes down what it is told."""

from types import SimpleNamespace

import numpy as np
import pytest

from robolab_ros.core.behaviours.bucket import BucketParameters
from robolab_ros.core.behaviours.bucket_search import BucketSearch
from robolab_ros.core.behaviours.exploration import Exploration
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, UNKNOWN, Grid


class Mission:
    def __init__(self):
        self.sent, self.said, self.outcome = [], [], None
        self.state = SimpleNamespace(say=self.said.append)
        self.goals = SimpleNamespace(busy=False, succeeded=False, failed=False)

    def go(self, place, heading=None):
        self.sent.append(tuple(place))
        self.goals = SimpleNamespace(busy=True, succeeded=False, failed=False)

    def end_goal(self, succeeded):
        self.goals = SimpleNamespace(busy=False, succeeded=succeeded, failed=not succeeded)

    def finish(self, success, reason):
        self.outcome = success, reason


def passage(open_ends):
    """4 m by 0.8 m, with the unknown beyond its open ends."""
    cells = np.full((18, 100), OCCUPIED, np.int8)
    cells[1:-1, 10:-10] = FREE
    for end in open_ends:
        cells[:, {"west": slice(10), "east": slice(-10, None)}[end]] = UNKNOWN
    return Grid(cells, 0.05, Pose())


def test_exploration_keeps_a_goal_until_its_frontier_is_seen():
    mission, pose = Mission(), Pose(3.5, 0.45)
    exploration = Exploration(mission, 0.17)
    assert all(exploration.carry_on(passage(["west", "east"]), pose) for _ in range(3))
    assert [x > 4 for x, _ in mission.sent] == [True]
    assert exploration.carry_on(passage(["west"]), pose)
    assert mission.sent[-1][0] < 1
    mission.end_goal(True)
    assert not exploration.carry_on(passage([]), pose)


def test_exploration_gives_up_on_a_frontier_that_cannot_be_reached():
    mission = Mission()
    exploration = Exploration(mission, 0.17)
    while exploration.carry_on(passage(["east"]), Pose(3.5, 0.45)):
        mission.end_goal(False)
        assert len(mission.sent) < 5
    assert len(set(mission.sent)) == len(mission.sent) > 0


def approaching(sightings, radius=0.13):
    mission = Mission()
    search = BucketSearch(mission, BucketParameters())
    for _ in range(sightings):
        search.finder.see(np.array([[1.5, 0.0, radius]]), Pose())
        search.step(Pose(), 0.2)
    return mission, search


def test_a_wide_bucket_is_approached_once_and_its_surface_counts():
    mission, search = approaching(6, radius=0.16)
    assert mission.sent == [pytest.approx((1.47, 0.0))]
    mission.end_goal(True)
    search.step(Pose(1.15), 0.2)
    assert mission.outcome == (True, "at the bucket")


def test_a_bucket_that_cannot_be_reached_fails_the_mission():
    mission, search = approaching(6)
    mission.end_goal(False)
    search.step(Pose(), 0.2)
    assert mission.outcome == (False, "the bucket cannot be reached")


def test_a_bucket_that_is_not_confirmed_from_close_by_is_dropped():
    mission, search = approaching(2)
    mission.end_goal(True)
    for _ in range(30):
        search.step(Pose(1.15), 0.2)
    assert search.finder.bucket is None
    assert mission.outcome == (False, "there is no bucket in all that can be reached")
