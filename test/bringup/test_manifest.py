"""package.xml, read by the library that rosdep and colcon read it with."""

import pytest

from robolab_ros.formats.shipped import share_folder


@pytest.mark.parametrize(("environment", "wanted"), [({}, True), ({"ROBOLAB_HEADLESS": "1"}, False)])
def test_a_headless_robot_leaves_out_rviz2_and_webots(environment, wanted):
    package = pytest.importorskip("catkin_pkg.package").parse_package(str(share_folder()))
    package.evaluate_conditions(environment)
    installed = {each.name: each.evaluated_condition for each in package.exec_depends}
    assert installed.pop("rviz2") == installed.pop("webots_ros2_driver") == wanted
    assert all(installed.values())
