import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Error, Outcome
from robolab_ros.core.navigation.navigator import (
    Goal,
    Navigator,
    NavigatorParameters,
    State,
    Task,
    length_left,
)
from robolab_ros.core.navigation.sections import split_path

A, B = Goal(Pose(5, 0)), Goal(Pose(5, 5))
STUCK = Outcome(Cause.NO_PROGRESS, "stuck")


class Log(list):
    def go_to(self, goal):
        self.append(goal)

    def manoeuvre(self, relative):
        self.append(relative)

    def stop(self):
        self.append("stop")

    def task_ended(self, task):
        self.append(task)


def started(task, **settings):
    navigator = Navigator(log := Log(), NavigatorParameters(**settings))
    navigator.start(task, 0.0)
    navigator.update(0.0, Pose())
    return navigator, log


def test_it_waits_backs_up_and_turns_with_a_new_plan_after_each_and_then_aborts():
    navigator, log = started(task := Task([A]))
    navigator.failed(STUCK, 1.0)
    navigator.update(3.9, Pose())
    assert log == [A, "stop"]
    navigator.update(4.0, Pose())
    navigator.failed(STUCK, 5.0)
    navigator.failed(STUCK, 6.0)  # there is no room behind
    navigator.failed(STUCK, 7.0)
    navigator.arrived(8.0)
    navigator.failed(STUCK, 9.0)
    assert log[2:] == [A, "stop", Pose(-0.17), A, "stop", Pose(yaw=1.57), A, "stop", task]
    assert (task.state, task.failure, task.recoveries) == (State.ABORTED, STUCK, 3)


def test_a_failure_further_on_gets_its_own_recoveries():
    navigator, _ = started(task := Task([A]), max_recoveries=1)
    for time, x in ((10, 0.0), (20, 2.0), (30, 2.5)):
        assert not task.over
        navigator.update(time, Pose(x))
        navigator.failed(STUCK, time)
    assert task.state is State.ABORTED and task.recoveries == 2


def test_a_goal_off_the_map_is_not_worth_a_recovery():
    navigator, _ = started(task := Task([A]))
    navigator.failed(Outcome(Cause.GOAL_OUTSIDE_MAP, ""), 0.0)
    assert task.state is State.ABORTED and not task.recoveries


@pytest.mark.parametrize(("pose", "error"), [(Pose(), Error.FAILED_TO_MAKE_PROGRESS), (None, Error.TF_ERROR)])
def test_a_silent_controller_does_not_hold_a_goal_for_ever(pose, error):
    navigator, _ = started(task := Task([A]))
    for time in range(300):
        navigator.update(time, pose)
    assert task.failure.error is error


def test_poses_on_the_way_are_passed_at_any_heading():
    navigator, log = started(task := Task([A, B]))
    assert task.distance_remaining(Pose(), np.array([[0, 0], [0, 3.0], [4, 0], [5, 0]])) == pytest.approx(14)
    navigator.update(1.0, Pose(4.6))
    navigator.update(2.0, Pose(5, 4.9))
    assert log == [Goal(A.pose, False), B]


def test_waypoints_are_skipped_paused_at_and_repeated():
    navigator, log = started(task := Task([A, B], waypoints=True, index=1, loops=1), waypoint_pause=2.0)
    navigator.arrived(1.0)
    navigator.update(2.9, B.pose)
    assert log == [B]
    navigator.update(3.0, B.pose)
    navigator.failed(Outcome(Cause.GOAL_OCCUPIED, ""), 4.0)
    navigator.update(4.0, B.pose)
    navigator.arrived(5.0)
    navigator.update(7.0, B.pose)
    assert log == [B, A, "stop", B, task] and task.state is State.SUCCEEDED and list(task.missed) == [0]


@pytest.mark.parametrize("options", [{"goals": []}, {"goals": [A], "index": 1}])
def test_a_task_needs_a_goal(options):
    with pytest.raises(InputError):
        Task(**options)


@given(
    st.lists(st.sampled_from(["start", "waypoints", "cancel", "arrived", "failed", "update"]), max_size=60)
)
def test_every_task_ends_exactly_once_whatever_happens(events):
    navigator, tasks = Navigator(log := Log(), NavigatorParameters()), []
    for time, event in enumerate([*events, "cancel"]):
        if event in ("start", "waypoints"):
            tasks.append(Task([A, B], waypoints=event == "waypoints"))
            navigator.start(tasks[-1], time)
        else:
            arguments = {"cancel": (), "arrived": (time,), "failed": (STUCK, time), "update": (time, Pose())}
            getattr(navigator, event)(*arguments[event])
    assert [id(entry) for entry in log if isinstance(entry, Task)] == [id(task) for task in tasks]
    assert all(task.over for task in tasks)


def test_the_length_left_counts_from_the_nearest_leg():
    assert length_left(np.array([[0, 0], [4.0, 0], [4, 3]]), np.array([1.0, 0.0])) == pytest.approx(6)
    assert length_left(np.array([[3.0, 4.0]]), np.zeros(2)) == 5


def test_lanes_are_sent_one_by_one_and_a_plain_route_whole():
    lanes = np.array([[0, 0], [4, 0], [4, 0.3], [0, 0.3], [0, 0.6], [4, 0.6]])
    assert [len(section) for section in split_path(lanes, 0.5)] == [3, 3, 2]
    assert len(split_path(lanes * 3, 0.5)) == len(split_path(lanes, 0.0)) == 1


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=1, max_size=10, unique=True))
def test_sections_join_up_and_none_returns_to_itself(corners):
    path = np.array(corners) / 10
    sections = split_path(path, 0.5)
    assert np.array_equal(np.vstack([path[:1], *(section[1:] for section in sections)]), path)
    for line in (shapely.LineString(section) for section in sections if len(section) > 1):
        stations = np.arange(0, line.length, 0.2)
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, stations))
        pairs = ((a, b) for a in range(len(points)) for b in range(a + 7, len(points)))
        assert all(math.dist(points[a], points[b]) > 0.35 for a, b in pairs)


def test_a_lost_robot_moves_to_viewpoints_and_then_stands():
    navigator, log = started(task := Task([A]), max_viewpoints=1)
    navigator.waiting, navigator.viewpoint = Outcome(Cause.NOT_LOCALIZED, "lost"), Pose(0, 2)
    navigator.update(2.0, Pose())
    assert log == [A]
    navigator.update(4.0, Pose())
    navigator.arrived(5.0)
    navigator.arrived(9.0)
    navigator.update(20.0, Pose())
    assert log == [A, "stop", Pose(yaw=math.pi / 2), Pose(2.0), A] and task.state is State.DRIVING


def test_a_lost_robot_with_no_room_to_turn_first_moves_towards_the_open():
    navigator, log = started(Task([A]), robot_radius=0.25)
    navigator.waiting, navigator.viewpoint = Outcome(Cause.NOT_LOCALIZED, "lost"), Pose(-1, 1)
    navigator.update(4.0, Pose())
    navigator.failed(STUCK, 4.3)
    navigator.arrived(7.0)
    assert log[-2:] == [Pose(-0.25), A]


def test_the_time_spent_on_viewpoints_counts_towards_the_wait_of_a_lost_robot():
    navigator, _ = started(task := Task([A]), max_viewpoints=3, wait_timeout=60.0)
    navigator.waiting, navigator.viewpoint = Outcome(Cause.NOT_LOCALIZED, "lost"), Pose(0, 2)
    time = 0.0
    while not task.over and time < 200:
        navigator.update(time := time + 0.5, Pose())
    assert task.failure.cause is Cause.NOT_LOCALIZED
    assert 60 <= time < 75
