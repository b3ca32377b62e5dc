"""The real plugin inside a C program, which is where Webots' driver runs it."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from robolab_ros.bringup.isolation import private_domain

START = """
import os, signal
from types import SimpleNamespace
from robolab_ros.formats import load_robot, load_world
from robolab_ros.ros.base.spinning import stop_requests
from robolab_ros.webots.export import webots_world
from robolab_ros.webots.plugin import Plugin
from robolab_ros.webots.urdf import robot_urdf
from support.webots import StandIn, plugin_properties

world, robot = load_world("hall"), load_robot("neato")
webots, plugin = StandIn(webots_world(world, robot), world, robot), Plugin()
plugin.init(SimpleNamespace(robot=webots), plugin_properties(robot_urdf(robot)))
with stop_requests():
    pass
"""
STEP = """
assert webots.status is None, "the plugin has quit Webots"
assert webots.simulation.time < 2, "the program's handler for SIGINT is gone"
plugin._node.wheels.command(webots.simulation.drive.velocity._replace(forward=0.2))
webots.run(plugin, 0.1)
if webots.simulation.drive.velocity.forward > 0.19:
    os.kill(os.getpid(), signal.SIGINT)
"""
STOP = """
plugin.stop()
webots.run(plugin, 0.1)
print(webots.status, webots.simulation.drive.velocity.forward)
"""


@pytest.fixture
def embedding(tmp_path):
    folder, version, shared = sysconfig.get_config_vars("LIBDIR", "LDVERSION", "Py_ENABLE_SHARED")
    if not (shutil.which("cc") and shared):
        pytest.skip("embedding needs a C compiler, and Python as a shared library")
    source, program = Path(__file__).with_name("embedding.c"), tmp_path / "embedding"
    python = f"-I{sysconfig.get_path('include')}", f"-L{folder}", f"-Wl,-rpath,{folder}", f"-lpython{version}"
    subprocess.run(["cc", source, "-o", program, *python], check=True)
    return program


def test_it_drives_leaves_ctrl_c_to_the_program_and_stops_the_wheels(embedding):
    paths = {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",  # where it finds its Python
        "PYTHONPATH": f"{Path(__file__).parents[1]}{os.pathsep}{os.environ.get('PYTHONPATH', '')}",
    }
    with private_domain():
        command = [embedding, START, STEP, STOP]
        ended = subprocess.run(command, env=os.environ | paths, capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (0, "None 0.0\n"), ended.stderr
