from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header

from robolab_ros.ros.driving._unchecked_poses import unchecked_poses
from robolab_ros.ros.messages import convert


def test_a_path_is_the_same_and_later_messages_are_plain_again():
    header = Header(stamp=convert.to_stamp(12.5), frame_id="map")
    path = convert.to_path([(0, 0), (1, 0.5), (3, -2)], header, 1.0)
    with unchecked_poses():
        taken = deserialize_message(serialize_message(path), Path)
    assert type(taken.poses[0]) is not PoseStamped
    assert taken == path
    again = deserialize_message(serialize_message(taken), Path)
    assert type(again.poses[0]) is PoseStamped and again == path
