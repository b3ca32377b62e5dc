import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from robolab_ros.bringup.isolation import client_command, local_domain, private_domain

A_ROBOTS_SHELL = {
    "ROS_DOMAIN_ID": "3",
    "ROS_LOCALHOST_ONLY": "0",
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    "ROS_STATIC_PEERS": "robot",
    "ROS_DISCOVERY_SERVER": "robot:11811",
    "ROS2_EASY_MODE": "robot",
    "FASTRTPS_DEFAULT_PROFILES_FILE": "robot.xml",
    "CYCLONEDDS_URI": "robot.xml",
    "ZENOH_SESSION_CONFIG_URI": "robot.json5",
    "ZENOH_ROUTER_CONFIG_URI": "robot.json5",
    "ZENOH_CONFIG_OVERRIDE": 'connect/endpoints=["tcp/robot:7447"]',
}
# What Humble's rmw_cyclonedds puts before CYCLONEDDS_URI, and what Cyclone makes of Ubuntu's loopback.
LOOPBACK = (
    '<General><Interfaces><NetworkInterface address="127.0.0.1" multicast="false"/></Interfaces></General>'
)


@pytest.mark.parametrize(("distribution", "localhost_only"), [("humble", "1"), ("jazzy", None)])
def test_a_run_and_its_clients_leave_the_robots_settings_behind(monkeypatch, distribution, localhost_only):
    for name, value in {**A_ROBOTS_SHELL, "ROS_DISTRO": distribution}.items():
        monkeypatch.setenv(name, value)
    with local_domain(77):
        ours, line = {name: os.environ.get(name) for name in A_ROBOTS_SHELL}, client_command(77)
    assert not any("robot" in value for value in ours.values() if value)
    assert (ours["ROS_DOMAIN_ID"], ours["ROS_LOCALHOST_ONLY"]) == ("77", localhost_only)
    assert {name: os.environ[name] for name in A_ROBOTS_SHELL} == A_ROBOTS_SHELL

    printed = subprocess.check_output(["sh", "-c", f"{line}; env -0"], text=True)
    theirs = dict(entry.split("=", 1) for entry in printed.split("\0") if entry)
    assert {name: theirs.get(name) for name in A_ROBOTS_SHELL} == ours


@pytest.mark.skipif(not shutil.which("ddsperf"), reason="there is no ddsperf, from cyclonedds-tools")
def test_a_cyclone_domain_on_the_loopback_holds_twenty_processes():
    with private_domain() as domain, ExitStack() as running:
        environment = os.environ | {"CYCLONEDDS_URI": f"{LOOPBACK},{os.environ.get('CYCLONEDDS_URI', '')}"}
        for count in range(20):
            command = ["ddsperf", "-i", str(domain), "pong"]
            process = running.enter_context(
                subprocess.Popen(command, env=environment, stdout=subprocess.PIPE)
            )
            running.callback(process.kill)
            assert b"new" in process.stdout.readline(), f"it holds {count}"
