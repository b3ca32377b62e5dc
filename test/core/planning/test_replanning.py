import numpy as np
import pytest

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome
from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner
from robolab_ros.core.planning.methods import PathParameters
from robolab_ros.core.planning.planner import NoPath
from robolab_ros.core.planning.replanning import Replanner
from support.planning import picture_grid

PATH = np.array([[0.0, 0], [2, 0], [2, 2]])
ROOMS = picture_grid("###### #.#..# #.#..# ######")


@pytest.fixture
def following():
    replanner = Replanner()
    replanner.set_goal(Pose(2, 2), False)
    replanner.started()
    assert replanner.found(PATH, 10.0, 0.2)
    return replanner


def test_a_goal_is_due_once_however_often_it_is_repeated():
    replanner = Replanner()
    assert replanner.set_goal(Pose(2, 2), False) and replanner.due
    replanner.started()
    assert not replanner.set_goal(Pose(2, 2), False) and not replanner.due
    replanner.invalidate()
    assert replanner.due


def test_only_a_path_that_differs_is_sent(following):
    assert not following.found(np.array([[1.0, 0.1], [2, 0], [2, 2]]), 11.0, 0.2)
    assert following.found(np.array([[1.0, 0.5], [2, 0], [2, 2]]), 12.0, 0.2)
    assert following.is_following(12.0) and not following.is_following(11.0)


def test_after_an_abort_only_a_blockage_leads_to_a_new_plan(following):
    following.controller_aborted(20.0, planning=False)
    following.invalidate()
    assert not following.due and not following.expire(21.0)
    following.add_blockage(np.array([[1.0, 0]]), 21.0)
    assert following.due


def test_a_goal_without_a_path_stops_the_robot_once_and_expires(following):
    assert following.failed(20.0, 5.0) and not following.failed(24.0, 5.0)
    assert not following.expire(24.5)
    assert following.expire(25.5) and following.goal is None


def test_a_jump_back_in_time_keeps_only_a_goal_that_is_being_followed(following):
    following.time_jumped(1.0)
    assert following.is_following(1.0)
    following.failed(2.0, 5.0)
    following.time_jumped(0.0)
    assert following.goal is None


@pytest.mark.parametrize(("earlier", "tries_again"), [([[5.0, 0.0]], True), ([[0.2, 0.0]], False)])
def test_while_it_waits_at_one_blockage_another_is_tried_again_by_the_same_deadline(
    following, earlier, tries_again
):
    following.add_blockage(np.array(earlier), 11.0)
    following.add_blockage(np.array([[0.0, 0.0]]), 20.0)
    following.started()
    following.wait_at(Pose(0, 0.5), 20.0, 120.0)
    following.goal.waiting = Outcome(Cause.PATH_BLOCKED, "")
    assert not following.expire(45.0) and not following.due
    assert not following.expire(51.0) and bool(following.due) == (not following.blockages) == tries_again
    assert following.wait_at(Pose(*earlier[0]), 60.0, 120.0) == 80.0


def test_the_planner_is_kept_until_its_map_changes(following):
    def planner(since):
        return following.planner(ROOMS, Fences(), PathParameters(), since)

    first = planner(0.0)
    assert planner(0.0) is first
    following.add_blockage(np.array([[3.5, 1.5]]), 5.0)
    blocked = planner(0.0)
    assert blocked is not first and not blocked.disc.planner(0.0).is_free([3.5, 1.5])
    assert planner(6.0).disc.planner(0.0).is_free([3.5, 1.5])


@pytest.mark.parametrize(
    ("start", "goal", "cause"),
    [
        ((-1, 2), (4, 2), Cause.START_OUTSIDE_MAP),
        ((4, 2), (4, 9), Cause.GOAL_OUTSIDE_MAP),
        ((0.5, 2), (4, 2), Cause.START_OCCUPIED),
        ((4, 2), (5.5, 2), Cause.GOAL_OCCUPIED),
        ((4, 2), (4.9, 2), Cause.GOAL_OCCUPIED),
        ((4, 2), (1.5, 2), Cause.NO_VALID_PATH),
    ],
)
def test_a_failure_names_its_cause(start, goal, cause):
    with pytest.raises(NoPath) as failure:
        MarginPlanner(ROOMS, MarginParameters()).plan(start, goal)
    assert failure.value.cause == cause


def test_blockages_are_dropped_if_the_robot_that_waits_at_them_turns_out_to_be_lost(following):
    following.add_blockage(np.array([[1.0, 0.0]]), 11.0)
    following.started()
    following.wait_at(Pose(), 11.0, 120.0)
    following.goal.waiting = Outcome(Cause.PATH_BLOCKED, "every way is blocked")
    following.controller_waits(Outcome(Cause.NOT_LOCALIZED, "lost"))
    assert following.due and not following.blockages and not following.waiting
    assert not following.expire(500.0)
