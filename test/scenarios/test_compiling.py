"""Kernels are ready before a node starts. conftest.py checks that every call's types are listed."""

import ast
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import robolab_ros
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.precompile import listed_signatures

pytestmark = pytest.mark.skipif(not listed_signatures(), reason="the kernels' types are being recorded")
LOADED_WHILE_RUNNING = """
import sys
from robolab_ros.bringup.runner import run_scenario
from robolab_ros.bringup.stack import Request
from robolab_ros.core.jit import LOADED
from robolab_ros.ros.base import node

ahead, precompile = [], node.precompile

def noting():
    known = len(LOADED)
    precompile()
    ahead.extend(LOADED[known:])

node.precompile = noting
request = Request(sys.argv[1], out=sys.argv[2], time_limit=8, settings={"referee.picture": False})
result = run_scenario(request)
print(result["distance"] > 0, len(ahead) > 10, sorted(set(LOADED) - set(ahead)))
"""


@pytest.mark.parametrize("name", ["mapping", "crowd", "range_localization"])
def test_no_callback_compiles(name, tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", LOADED_WHILE_RUNNING, name, tmp_path], text=True)
    assert printed.strip() == "True True []"


def test_no_node_imports_an_algorithm_after_it_has_started():
    root = Path(robolab_ros.__file__).parent
    files = [file for layer in ("core", "sim", "ros", "nodes") for file in (root / layer).rglob("*.py")]
    late = [
        (file.name, statement.module)
        for file in files
        for function in ast.walk(ast.parse(file.read_text()))
        if isinstance(function, ast.FunctionDef)
        for statement in ast.walk(function)
        if isinstance(statement, ast.ImportFrom) and statement.module.startswith("robolab_ros.core")
    ]
    assert late == []


def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with private_domain():
        command = [sys.executable, "-m", "robolab_ros.nodes", "mapper"]
        with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as node:
            assert any("compiling" in line for line in node.stderr)
            node.send_signal(signal.SIGINT)
            assert node.stderr.read() == ""
    due = {line.split()[0] for line in listed_signatures() if line.startswith("robolab_ros.core.mapping.")}
    assert node.returncode == 0 and len(list(tmp_path.rglob("*.nbi"))) < len(due)
