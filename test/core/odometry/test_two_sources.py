import math

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.two_sources import TwoSourcesDetector


def first_alarm(readings):
    detector = TwoSourcesDetector()
    return next((stamp for stamp, pose in readings if detector.add(stamp, pose)), None)


@pytest.mark.parametrize("other_rate", [5, 20, 50])
@pytest.mark.parametrize("axis", ["x", "yaw"])
def test_two_sources_a_tenth_apart_are_noticed_within_two_metres_or_radians(other_rate, axis):
    sources = (20, 0.3), (other_rate, 0.33)
    readings = sorted((t, Pose(**{axis: v * t})) for rate, v in sources for t in np.arange(0, 20, 1 / rate))
    assert 0.3 * first_alarm(readings) < 2


def test_one_source_that_shuttles_or_restarts_is_not_taken_for_two():
    times = np.arange(0, 20, 0.1)
    assert first_alarm((t, Pose(0.3 * math.sin(6 * t), 0, math.sin(6 * t))) for t in times) is None
    assert first_alarm((t, Pose(t % 0.5)) for t in times) is None
