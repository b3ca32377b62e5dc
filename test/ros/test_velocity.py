"""Each side of `cmd_vel` follows the other's type. They need a context each, as two processes have."""

from geometry_msgs.msg import Twist, TwistStamped

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.nodes.simulation.simulator import SimulatorNode
from robolab_ros.ros.driving.velocity import CommandType, VelocityPublisher
from support.bench import Probe
from support.discovery import drive_until


def test_the_simulator_takes_stamped_commands():
    with private_domain(), Graph(in_step=False) as here, Graph(in_step=False) as there:
        drive = there.add(SimulatorNode).simulation.drive
        wheels = VelocityPublisher(here.add(Probe), CommandType("stamped"))
        drive_until(lambda: drive.velocity.turn > 0, wheels, here, there)


def test_commands_follow_a_base_that_is_replaced():
    with private_domain(), Graph(in_step=False) as here:
        wheels = VelocityPublisher(here.add(Probe), CommandType())
        for kind in (Twist, TwistStamped):
            with Graph(in_step=False) as there:
                heard = []
                there.add(Probe, name="base").subscribe(kind, "cmd_vel", heard.append)
                drive_until(heard.__len__, wheels, here, there)
            assert isinstance(heard[0], kind)
