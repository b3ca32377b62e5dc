import numpy as np

from robolab_ros.core.behaviours.bucket import BucketFinder, BucketParameters
from robolab_ros.core.behaviours.places import Explorer, random_goal
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid

START = Pose(0.5, 1.5)


def room():
    """6 m x 3 m."""
    return Grid(np.pad(np.zeros((58, 118), np.int8), 1, constant_values=100), 0.05)


def test_random_goals_are_reachable_and_allowed():
    grid, rng = room(), np.random.default_rng(0)
    grid.cells[:, 100] = 100
    fences = Fences(walls={"rope": [[4, 0], [4, 3]]}, keepout={"rug": [[2, 0], [3, 0], [3, 2], [2, 2]]})
    goals = np.array([random_goal(grid, fences, START, 0.17, rng) for _ in range(60)])
    assert 3.2 < goals[:, 0].max() < 4 - 0.17
    assert not fences.forbidden(goals).any()
    assert random_goal(grid, Fences(), START, 2.0, rng) is None


def test_the_explorer_heads_for_the_unknown_until_none_is_left():
    grid, explorer = room(), Explorer(0.17)
    assert explorer.next_goal(grid, START) is None
    grid.cells[1:-1, 80:] = -1
    visits = []
    while (goal := explorer.next_goal(grid, START)) is not None and len(visits) < 50:
        assert explorer.is_open(grid, goal)
        explorer.visited(goal)
        visits.append(goal)
    assert 0 < len(visits) < 20
    assert np.all(np.abs(np.array(visits)[:, 0] - 3.9) < 0.2)


def test_a_bucket_takes_more_than_one_sighting_and_the_right_size():
    finder = BucketFinder(BucketParameters())
    finder.see(np.array([[1.0, 0.0, 0.13], [0.0, 1.0, 0.3]]), Pose())
    assert finder.bucket is None
    finder.see(np.array([[1.02, 0.0, 0.14], [0.0, 1.0, 0.3]]), Pose())
    assert np.allclose(finder.bucket, [1.01, 0, 0.13], atol=0.01)
    for _ in range(12):
        finder.see(np.empty((0, 3)), Pose(0.5))
    assert finder.bucket is None
