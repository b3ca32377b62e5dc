"""A base behind a discovery server. Fast DDS 2 keeps a process on its first server, so each gets its own."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.utilities import get_rmw_implementation_identifier

from support.discovery import check_a_base, drive_a_base

# Another middleware would ignore the server's profile, and announce itself on the network.
pytestmark = pytest.mark.skipif(
    "fastrtps" not in get_rmw_implementation_identifier(), reason="only Fast DDS has a discovery server"
)


def in_a_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_it_gets_its_commands(kind, tmp_path):
    assert in_a_new_process(drive_a_base, kind, tmp_path) is kind


def test_the_doctor_sees_it(tmp_path, capfd):
    in_a_new_process(check_a_base, tmp_path)
    said = capfd.readouterr().out
    assert "ROS_DISCOVERY_SERVER=127.0.0.1" in said
    assert "base takes Twist on /cmd_vel" in said
