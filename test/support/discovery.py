"""A Fast DDS discovery server on the loopback, as a TurtleBot 4 has one."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from geometry_msgs.msg import Twist

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.cli._robot_check import check_robot
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.ros.driving.velocity import CommandType, VelocityPublisher
from support.bench import Probe

# A participant with this profile is a server. The options of Fast DDS's own tool differ between versions.
PROFILE = """<dds xmlns="http://www.eprosima.com"><profiles>
<participant profile_name="server" is_default_profile="true"><rtps>
  <prefix>44.53.00.5f.45.50.52.4f.53.49.4d.41</prefix>
  <builtin>
    <discovery_config><discoveryProtocol>SERVER</discoveryProtocol></discovery_config>
    <metatrafficUnicastLocatorList><locator>
      <udpv4><address>127.0.0.1</address><port>{port}</port></udpv4>
    </locator></metatrafficUnicastLocatorList>
  </builtin>
</rtps></participant></profiles></dds>"""
SERVER = "import rclpy; rclpy.init(); rclpy.spin(rclpy.create_node('discovery_server'))"


@contextmanager
def discovery_server(folder):
    """Contexts and processes that start within the block are its clients, in a private domain."""
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    profile = folder / "server.xml"
    profile.write_text(PROFILE.format(port=port))
    with private_domain():  # which also takes ROS_DISCOVERY_SERVER back at its end
        own = {
            "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),
            "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",  # the profile decides, and it has no multicast
        }
        server = subprocess.Popen([sys.executable, "-c", SERVER], env=os.environ | own)
        os.environ["ROS_DISCOVERY_SERVER"] = f"127.0.0.1:{port}"
        try:
            yield
        finally:
            server.kill()
            server.wait()


def drive_until(condition, wheels, *graphs):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        wheels.send(Velocity(0.0, 1.0))
        for graph in graphs * 10:
            graph.serve(0.002)


def drive_a_base(kind, folder):
    """The type of the first command that a base of that kind gets."""
    with discovery_server(folder), Graph(in_step=False) as here, Graph(in_step=False) as there:
        heard = []
        there.add(Probe, name="base").subscribe(kind, "cmd_vel", heard.append)
        drive_until(heard.__len__, VelocityPublisher(here.add(Probe), CommandType()), here, there)
    return type(heard[0])


def check_a_base(folder):
    with discovery_server(folder), Graph(in_step=False) as robot:
        base = robot.add(Probe, name="base")
        base.subscribe(Twist, "cmd_vel", print)
        robot.spin(lambda: "discovery_server" in base.get_node_names())
        check_robot(None, 1.0, None)
