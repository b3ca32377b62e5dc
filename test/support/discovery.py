"""A Fast DDS discovery server on the loopback, as a TurtleBot 4 has one."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager

from robolab_ros.bringup.isolation import private_domain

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
