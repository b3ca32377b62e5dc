from pathlib import Path

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.methods import make_localizer
from robolab_ros.core.localization.motion_model import OdometryMotionModel, TextbookMotionModel
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.localization.textbook import TextbookLocalizer
from support.localizing import ROOMS, draw, roam, sense

GRID, START = draw(ROOMS, yaw=0.3), Pose(5.0, 2.0, 0.5)
EXAMPLE = f"{Path(__file__).parents[3]}/examples/my_motion_model.py:ConstantNoise"


def errors(distance=3.0, **parameters):
    rng = np.random.default_rng(0)
    localizer = make_localizer(GRID, LocalizerParameters(**parameters), rng)
    localizer.set_pose(START, odometry=Pose())
    drive = roam(ROOMS, START, rng, distance)
    off = [localizer.update(sense(ROOMS, pose, rng), odometry).distance_to(pose) for pose, odometry in drive]
    assert localizer.localized
    return np.array(off)


@pytest.mark.parametrize("model", ["likelihood_field", "beam"])
def test_it_weighs_particles_as_the_fast_model_does(model):
    rng, parameters = np.random.default_rng(0), LocalizerParameters(laser_model_type=model)
    observation = Observation(sense(ROOMS, START, rng, reach=12.0).beams(), parameters)
    particles = rng.normal(START, (0.15, 0.15, 0.05), (200, 3))
    plain = TextbookLocalizer(GRID, parameters, rng).log_weights(particles, observation)
    fast = MeasurementModel(DistanceField(GRID), parameters).log_weights(particles, observation)
    assert plain.std() > 5 and np.std(plain - fast) < 0.06 * plain.std()  # a constant offset cancels


@pytest.mark.parametrize("model", ["likelihood_field", "beam"])
def test_it_tracks(model):
    assert (
        errors(1.5, method="textbook", laser_model_type=model, max_particles=500, max_beams=20)[3:].max()
        < 0.1
    )


@pytest.mark.parametrize("step", [Pose(0.5, 0.05, 0.2), Pose(-0.5, 0.05, -0.2), Pose(yaw=0.5)])
def test_both_motion_models_scatter_alike_about_the_step(step):
    parameters = LocalizerParameters(alpha1=0.02, alpha2=0.01, alpha3=0.02, alpha4=0, slip_share=0)
    for kind in (OdometryMotionModel, TextbookMotionModel):
        moved = kind(parameters).sample(np.zeros((4000, 3)), step, np.random.default_rng(0))
        assert moved.mean(axis=0) == pytest.approx(step, abs=0.01)
        assert moved[:, 0].std() == pytest.approx(0.02**0.5 * abs(step.x), abs=0.012)
        assert moved[:, 2].std() == pytest.approx(0.068, abs=0.012)


@pytest.mark.parametrize("method", ["fast", "textbook"])
def test_a_motion_model_of_ones_own(method, tmp_path):
    assert errors(method=method, refine=False, motion_model=EXAMPLE)[3:].max() < 0.1
    (tmp_path / "mine.py").write_text(
        "class Mine:\n def __init__(s, p): pass\n def sample(s, p, step, rng): p += 1"
    )
    with pytest.raises(InputError, match="sample must return"):
        errors(method=method, motion_model=f"{tmp_path}/mine.py:Mine")
