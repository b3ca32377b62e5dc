import importlib.util
import os
import signal
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("ROS_PYTHON_CHECK_FIELDS", "1")  # as Humble's messages always do
os.environ["XDG_STATE_HOME"] = (_state := tempfile.TemporaryDirectory()).name  # for the stored poses

from robolab_ros.core.jit import LOADED
from robolab_ros.core.precompile import listed_signatures

# The same examples on every run, however busy the machine is.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits SIG_IGN

collect_ignore = (
    [] if importlib.util.find_spec("rclpy") else ["bringup", "ros", "nodes", "scenarios", "webots"]
)


def pytest_terminal_summary(terminalreporter):
    """One line on why tests were skipped."""
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(
        report.longrepr[2].removeprefix("Skipped: ").split(": No module")[0] for report in skipped
    )
    if reasons:
        terminalreporter.write_line(
            "Skipped: " + "; ".join(f"{n}: {why}" for why, n in reasons.most_common())
        )


@pytest.fixture(autouse=True)
def kernels_are_listed():
    """A kernel that is called with types that are not listed would be compiled in a node's callback."""
    known = len(LOADED)
    yield
    if listed_signatures() and not collect_ignore:  # it lists the types under the nodes' own NumPy
        called = {line for line in LOADED[known:] if line.startswith("robolab_ros.")}
        assert not called - set(listed_signatures()), "run `make kernels`"


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings and maps."""
    if not os.environ.get("ROBOLAB_DATA"):
        pytest.skip("ROBOLAB_DATA does not name the folder of public data")
    return Path(os.environ["ROBOLAB_DATA"]).resolve()


@pytest.fixture
def robolab(capsys):
    """Call the command line in this process; get its exit status, output and error output."""
    from robolab_ros.cli.app import main

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def bench():
    """Real nodes in step, in a ROS domain of their own: see support/bench.py."""
    pytest.importorskip("rclpy")
    from robolab_ros.bringup.graph import Graph
    from robolab_ros.bringup.isolation import private_domain
    from support.bench import Bench

    with private_domain(), Graph(in_step=True) as graph:
        yield Bench(graph)


@pytest.fixture
def scenario(tmp_path):
    """Run a scenario in step, without bag or picture unless the settings ask; get its result."""
    pytest.importorskip("rclpy")
    from robolab_ros.bringup.runner import run_scenario
    from robolab_ros.bringup.stack import Request

    def run(name, settings=None, **inputs):
        settings = {"referee.bag": False, "referee.picture": False, **(settings or {})}
        inputs = {key: str(value) if isinstance(value, Path) else value for key, value in inputs.items()}
        return run_scenario(Request(str(name), **{"out": str(tmp_path / "run"), **inputs}, settings=settings))

    return run
