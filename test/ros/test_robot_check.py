from geometry_msgs.msg import Twist

from robolab_ros.bringup.graph import Graph
from robolab_ros.cli._robot_check import check_robot
from support.bench import Probe
from support.discovery import discovery_server


def test_the_doctor_sees_a_base_behind_a_discovery_server(tmp_path, capfd):
    with discovery_server(tmp_path), Graph(in_step=False) as robot:
        base = robot.add(Probe, name="base")
        base.subscribe(Twist, "cmd_vel", print)
        robot.spin(lambda: "discovery_server" in base.get_node_names())
        check_robot(None, 1.0, None)
    said = capfd.readouterr().out
    assert "ROS_DISCOVERY_SERVER=127.0.0.1" in said
    assert "base takes Twist on /cmd_vel" in said
