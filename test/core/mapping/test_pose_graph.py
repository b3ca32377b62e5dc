import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.mapping.pose_graph import Edge, PoseGraph

SURE = np.diag([1e4, 1e4, 1e4])


def square_lap(turn_error):
    graph = PoseGraph()
    for index in range(20):
        graph.extend(Pose(1, 0, turn_error + np.pi / 2 * (index % 5 == 4)), SURE / 4)
    return graph


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_it_agrees_with_a_general_solver(seed):
    rng, graph = np.random.default_rng(seed), PoseGraph(Pose(3, -2, 3.0))
    for _ in range(7):
        graph.extend(Pose(*rng.uniform(-3, 3, 3)), np.diag(rng.uniform(50, 500, 3)))
    for a, b in [(0, 7), (5, 2), (1, 6)]:
        graph.connect(
            Edge(a, b, graph.poses[a].to(graph.poses[b]) @ Pose(*rng.normal(0, 0.05, 3)), SURE / 50)
        )

    def residuals(values):
        poses = [graph.poses[0], *(Pose(*row) for row in values.reshape(-1, 3))]
        errors = np.array([np.subtract(poses[e.first].to(poses[e.second]), e.measured) for e in graph.edges])
        errors[:, 2] = wrap_angle(errors[:, 2])
        return (errors * np.sqrt([np.diag(e.information) for e in graph.edges])).ravel()

    expected = least_squares(residuals, np.ravel(graph.poses[1:])).x.reshape(-1, 3)
    graph.optimise()
    assert np.array(graph.poses)[1:, :2] == pytest.approx(expected[:, :2], abs=2e-3)


def test_a_trusted_edge_closes_a_wide_loop_and_a_false_one_is_ignored():
    graph = square_lap(0.015)
    assert graph.poses[20].distance_to((0, 0)) > 0.9
    graph.connect(Edge(0, 20, Pose(), SURE, is_loop_closure=True))
    graph.optimise(trusted=1)
    assert graph.poses[20].distance_to((0, 0)) < 0.05 and graph.poses[10].distance_to((5, 5)) < 0.2
    graph.connect(Edge(2, 12, Pose(), SURE, is_loop_closure=True))
    graph.optimise()
    assert graph.poses[10].distance_to((5, 5)) < 0.2


def test_uncertainty_grows_along_a_path_and_a_loop_cuts_it():
    graph = square_lap(0.0)
    near, far = graph.covariances(np.array([19, 0]), 20)
    assert near == pytest.approx(np.linalg.inv(SURE / 4)) and far[2, 2] == pytest.approx(20 * near[2, 2])
    graph.connect(Edge(0, 20, Pose(), SURE))
    assert graph.covariances(np.array([0]), 20)[0, 0, 0] < 1e-4


@pytest.mark.parametrize("index", [1, 7, 19])
def test_marginalising_a_pose_keeps_the_others_and_their_uncertainty(index):
    graph = square_lap(0.015)
    graph.connect(Edge(20, 0, Pose(), SURE, is_loop_closure=True))
    graph.optimise(trusted=1)
    graph.optimise()
    poses, covariance = np.delete(graph.poses, index, axis=0), graph.covariances(np.array([0]), 10)
    assert graph.marginalise(index) in (index - 1, index + 1)
    graph.optimise()
    assert np.array(graph.poses)[:, :2] == pytest.approx(poses[:, :2], abs=2e-3)
    assert graph.covariances(np.array([0]), 10 - (index < 10)) == pytest.approx(
        covariance, rel=0.05, abs=1e-5
    )
