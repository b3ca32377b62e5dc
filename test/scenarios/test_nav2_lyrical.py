"""What Lyrical's trees and Nav2's rviz2 layout ask for. No wheel has its types, so those are mimicked."""

from types import SimpleNamespace

import pytest
from rcl_interfaces.srv import GetParameters

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.messages import convert
from robolab_ros.ros.nav2.path_feedback import PathFeedback
from robolab_ros.ros.nav2.path_validity import invalid_indices
from support.nav2 import SUCCEEDED, client_of, nav2, place


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    stack, _ = describe_navigation(Navigation("flat"), tmp_path_factory.mktemp("stack"))
    with client_of(stack.nodes) as client:
        client.run(2.0)
        yield client


def test_the_selector_panel_finds_its_lists(client):
    for node, kinds in {
        "driver": ("controller", "goal_checker", "progress_checker", "path_handler"),
        "bt_navigator": ("planner", "smoother"),
    }.items():
        answer = client.call(GetParameters, f"{node}/get_parameters", names=[f"{k}_plugins" for k in kinds])
        assert [len(value.string_array_value) for value in answer.values] == [1] * len(kinds)


def test_a_path_is_valid_until_it_meets_a_wall(client):
    def ask(points):
        path = convert.to_path(client.pose.apply(points), place(0, 0).header)
        return path, client.call(nav2("srv/IsPathValid"), "is_path_valid", path=path)

    assert ask([[0, 0], [0.05, 0]])[1].is_valid
    path, answer = ask([[-0.05, 0], *([0.05 * step, 0] for step in range(200))])
    first = answer.invalid_pose_indices[0]
    assert not answer.is_valid and first > 2 and answer.invalid_pose_indices[-1] == 200
    assert not client.call(nav2("srv/IsPathValid"), "is_path_valid").is_valid

    def invalid(**options):
        planner = client.nodes["bt_navigator"].planner_between()
        return invalid_indices(SimpleNamespace(path=path, **options), planner, client.pose)

    assert invalid(stop_at_first_collision=True) == [first]
    assert invalid(max_lookahead_distance=0.06) == []
    assert invalid(footprint="[[0.5, 0.1], [0, 0.1], [0, -0.1], [0.5, -0.1]]")[0] < first


def test_a_cleared_costmap_reports_success(client):
    class Response(SimpleNamespace):
        get_fields_and_field_types = staticmethod(lambda: {"success": "boolean"})

    services = [s for node in client.nodes.values() for s in node.services if "clear_entirely" in s.srv_name]
    assert [s.callback(SimpleNamespace(plugins=[]), Response()).success for s in services] == [True, True]


def test_a_plan_passes_its_via_points(client, monkeypatch):
    via = client.pose @ Pose(0.1, 0.2)
    monkeypatch.setattr(nav2("action/ComputePathToPose").Goal, "viapoints", [place(*via)], raising=False)
    goal = client.send("compute_path_to_pose", goal=place(*client.pose @ Pose(0.2)))
    assert client.finish(goal) == SUCCEEDED
    assert min(via.distance_to(point) for point in convert.from_path(goal.result.path)) < 1e-3


def test_the_tracking_feedback_says_where_the_robot_is_beside_the_path():
    path = convert.to_path([[0, 0], [1, 0], [1, 1], [1, 2]], place(0, 0).header)
    feedback = PathFeedback(
        lambda: SimpleNamespace(tracking_feedback=SimpleNamespace()), path, lambda: place(0.9, 0.5, 1.5)
    )
    tracking = feedback.fields(1.5, -0.2)["tracking_feedback"]
    assert (tracking.current_path_index, tracking.remaining_path_length, tracking.speed) == (1, 1.5, 0.2)
    errors = tracking.position_tracking_error, tracking.heading_tracking_error, tracking.distance_to_goal
    assert errors == pytest.approx((0.1, 0.0708, 1.5033), abs=1e-4)
