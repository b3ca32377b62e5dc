import math
import pickle

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose

SQUARE = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])


@pytest.mark.parametrize("yaw", [0.0, 0.3])
def test_only_the_outer_border_of_joined_areas_is_a_wall(yaw):
    fences = Fences(allowed={"a": SQUARE, "b": SQUARE / 2 + (2, 0.5)}).transformed(Pose(5e6, 1.0, yaw))
    assert np.hypot(*(fences.segments[:, 2:] - fences.segments[:, :2]).T).sum() == pytest.approx(10, abs=1e-4)


def test_forbidden_is_inside_a_keepout_or_outside_the_allowed_area():
    fences = Fences(allowed={"lab": 2 * SQUARE}, keepout={"rug": SQUARE + 1})
    assert fences.forbidden([[0.5, 0.5], [2, 2], [5, 2], [1, 2], [4, 2]]).tolist() == [0, 1, 1, 0, 0]
    assert not Fences().forbidden([0, 0])


def test_changes_leave_the_original_alone():
    one = Fences().added("walls", "door", SQUARE[:2])
    assert one and not one.removed("door")
    assert one.added("walls", "door", SQUARE) == Fences({"door": SQUARE}) != one
    assert pickle.loads(pickle.dumps(one)) == one
    with pytest.raises(ValueError, match="read-only"):
        one.walls["door"][0, 0] = 1


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        (SQUARE[[0, 2, 1, 3]], "crosses itself"),
        (SQUARE[[0, 0, 1]], "at least 3"),
        ([[math.nan, 0]], "finite"),
        ([1, 2], "list of"),
    ],
)
def test_a_bad_shape_is_refused_by_name(corners, cause):
    with pytest.raises(InputError, match=f"keepout 'rug' .*{cause}"):
        Fences(keepout={"rug": corners})
