import numpy as np
import pytest
from sensor_msgs.msg import PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.nodes.sensing.obstacle_tracker import ObstacleTrackerNode
from robolab_ros.ros.messages import convert
from support.sweeping import Drive


def test_it_publishes_a_walker_with_its_velocity_and_its_returns(bench):
    tables, points = (bench.listen(PointCloud2, topic) for topic in ("moving_obstacles", "moving_points"))
    markers, drive = bench.listen(MarkerArray, "moving_markers"), Drive([(1.4, 0.3, 0.2)])
    bench.start(ObstacleTrackerNode)
    for stamp in drive.stamps(0.1):
        bench.jump(stamp)
        bench.send_tf({("odom", "base_link"): drive.odometry.pose(stamp)})
        place = 3.0, 0.6 - 0.8 * (stamp - 100)
        bench.publish(
            "scan", convert.to_scan(drive.scan(stamp, circles=[(*place, 0.25)]), bench.header("base_link"))
        )
    assert tables[0].width == 0
    assert tables[-1].header.frame_id == "odom"
    (row,) = convert.from_table(tables[-1], ("x", "y", "vx", "vy", "radius"))
    assert row == pytest.approx((*place, 0, -0.8, 0.25), abs=0.15)
    assert np.hypot(*(convert.from_table(points[-1], "xy") - place).T) == pytest.approx(0.25, abs=0.04)
    assert [markers[index].markers[0].action for index in (0, -1)] == [Marker.DELETE, Marker.ADD]
