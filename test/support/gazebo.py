"""For tests that run Gazebo."""

import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.gazebo.installation import find_gazebo


def need_gazebo():
    try:
        return find_gazebo()
    except InputError:
        pytest.skip("Gazebo is not installed: `make gazebo`")
