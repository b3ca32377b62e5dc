import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization._trigonometry import cos_sin
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.measurement_model import LikelihoodField
from robolab_ros.core.localization.particles import low_variance_resample, mean_near, normalised, offsets
from support.localizing import ROOMS, draw


@given(st.floats(-50, 50))
def test_the_fast_sine_and_cosine(angle):
    assert cos_sin(angle) == pytest.approx((np.cos(angle), np.sin(angle)), abs=2e-6)


@given(st.integers(0, 10_000), st.integers(1, 50), st.integers(1, 200))
def test_weights_and_resampling_agree_with_plain_numpy(seed, size, count):
    rng = np.random.default_rng(seed)
    logs, offset, particles = rng.normal(-500, 10, size), rng.random(), rng.random((size, 3))
    weights, plain = normalised(logs), np.exp(logs - logs.max())
    assert weights == pytest.approx(plain / plain.sum(), rel=1e-5, abs=1e-20)
    picks = np.searchsorted(np.cumsum(weights)[:-1], (np.arange(count) + offset) / count, side="right")
    assert (low_variance_resample(particles, weights, count, offset) == particles[picks]).all()


@given(st.integers(0, 10_000), st.floats(-4, 4))
def test_the_mean_of_a_cluster_leaves_out_the_far_and_the_turned(seed, yaw):
    rng = np.random.default_rng(seed)
    particles, weights = rng.normal((3, -2, yaw), 0.5, (50, 3)), rng.random(50)
    particles[::2, 2] -= 2 * np.pi
    apart = offsets(particles, particles[0])
    near = (np.hypot(*apart.T[:2]) <= 0.8) & (np.abs(apart[:, 2]) <= np.radians(30))
    mean, weight = mean_near(particles, weights, particles[0], 0.8)
    assert weight == pytest.approx(weights[near].sum())
    assert weights[near] @ offsets(particles[near], mean) == pytest.approx([0, 0, 0], abs=1e-9)


@pytest.mark.parametrize("returns", [1, 4, 7])
def test_the_likelihood_field_sums_every_return_for_every_particle(returns):
    rng, field = np.random.default_rng(0), LikelihoodField(DistanceField(draw(ROOMS, yaw=0.3)), 0.3, 0.5, 0.5)
    poses, points = rng.normal((4, 3, 0), 4, (600, 3)), rng.normal(0, 2, (returns, 2))
    ends = np.array([Pose(*pose).apply(points) for pose in poses]).reshape(-1, 2)
    singly = field.log_likelihoods(np.column_stack([ends, np.zeros(len(ends))]), np.zeros((1, 2)), 1.0)
    same = np.isclose(
        field.log_likelihoods(poses, points, 1.0), singly.reshape(600, -1).sum(axis=1), atol=1e-4
    )
    assert singly.std() > 1 and same.sum() >= 598  # a return may fall on a cell's edge
