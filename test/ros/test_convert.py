import array
import math

import numpy as np
import pytest
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.ros.messages import convert


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


def test_a_large_map_goes_out_as_bytes_and_comes_back_whole():
    cells = np.random.default_rng(0).choice(np.int8([-1, 0, 100]), (2000, 1999))
    message = convert.to_grid(Grid(cells, 0.05, Pose(1, 2, 0.3)), Header())
    assert isinstance(message.data, array.array)
    grid = convert.from_grid(over_the_wire(message))
    assert np.array_equal(grid.cells, cells)
    assert (grid.resolution, grid.origin) == (0.05, pytest.approx((1, 2, 0.3)))


@pytest.mark.parametrize("rows", [0, 2])
def test_a_table_is_read_by_its_column_names(rows):
    message = over_the_wire(convert.to_table({"x": [1, 2][:rows], "y": [3, 4][:rows]}, Header()))
    assert convert.from_table(message, ("y", "x")).tolist() == [[3, 1], [4, 2]][:rows]
    with pytest.raises(InputError, match="no column 'z'"):
        convert.from_table(message, ("z",))


def test_a_path_faces_along_itself_and_ends_at_the_heading():
    path = convert.to_path([[0, 0], [0, 1]], Header(), heading=-1.0)
    assert [convert.from_pose(pose.pose).yaw for pose in path.poses] == pytest.approx([math.pi / 2, -1])


def test_what_is_not_finite_or_not_whole_is_refused():
    pose, grid = PoseMessage(), OccupancyGrid()
    pose.orientation.z, grid.info.width, grid.info.height = math.nan, 60_000, 60_000
    for check, value in [
        (convert.from_pose, pose),
        (convert.from_grid, grid),
        (convert.from_covariance, [math.inf] * 36),
    ]:
        with pytest.raises(InputError):
            check(value)


def test_a_position_that_is_only_too_far_is_told_the_limit():
    with pytest.raises(InputError, match=r"must be between -1e\+08 and 1e\+08, not \(7e\+09, 0\)"):
        convert.from_point(convert.to_point((7e9, 0)))
